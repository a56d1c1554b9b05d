package api

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gorilla/mux"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
)

// A Trébol webhook is an endpoint of the provider trebol, and its id is the endpoint's after a prefix.
const trebol, trebolPrefix = "trebol", "wh_"

const trebolKeyHeader = "x-api-key"

var errNoTrebolEvents = dispatch.Invalid("events", "name at least one type of event")

type trebolInput struct {
	URL         *string   `json:"url"`
	Events      *[]string `json:"events"`
	Description *string   `json:"description"`
	Status      *string   `json:"status"`
	// Active is the status as the example in Trébol's reference gives it.
	Active *bool `json:"active"`
}

func (trebolInput) ignoresUnknownKeys() {}

// trebolErrorView is Trébol's form of an error, with the control API's fields beside it.
type trebolErrorView struct {
	Success   bool   `json:"success"`
	Message   string `json:"message"`
	Code      string `json:"code"`
	Timestamp string `json:"timestamp"`
	errorView
}

type trebolView struct {
	ID          string    `json:"id"`
	URL         string    `json:"url"`
	Events      []string  `json:"events"`
	Status      string    `json:"status"`
	Description string    `json:"description"`
	Secret      string    `json:"secret,omitempty"`
	CreatedAt   time.Time `json:"created_at"`
	UpdatedAt   time.Time `json:"updated_at"`
}

func (a *api) createTrebolWebhook(r *http.Request) (reply, error) {
	input, err := readTrebolInput(r)
	if err != nil {
		return reply{}, err
	}
	if input.Events == nil && followsTrebolsReference(r) {
		return reply{}, errNoTrebolEvents
	}
	record, err := a.register(input)
	view := viewTrebolWebhook(record)
	view.Secret = record.Secret
	return reply{http.StatusCreated, view}, err
}

func (a *api) listTrebolWebhooks(*http.Request) (reply, error) {
	records := slices.DeleteFunc(a.dispatcher.Endpoints(), func(record store.Endpoint) bool { return record.Provider != trebol })
	return reply{http.StatusOK, each(records, viewTrebolWebhook)}, nil
}

func (a *api) getTrebolWebhook(r *http.Request) (reply, error) {
	record, err := a.trebolWebhook(r)
	return reply{http.StatusOK, viewTrebolWebhook(record)}, err
}

func (a *api) updateTrebolWebhook(r *http.Request) (reply, error) {
	record, missing := a.trebolWebhook(r)
	input, invalid := readTrebolInput(r)
	if err := cmp.Or(missing, invalid); err != nil {
		return reply{}, err
	}
	record, err := a.dispatcher.Update(record.ID, input.apply)
	return reply{http.StatusOK, viewTrebolWebhook(record)}, err
}

func (a *api) deleteTrebolWebhook(r *http.Request) (reply, error) {
	record, err := a.trebolWebhook(r)
	if err != nil {
		return reply{}, err
	}
	answer := reply{status: http.StatusNoContent}
	if followsTrebolsReference(r) {
		answer = reply{http.StatusOK, map[string]string{"message": "the webhook was deleted"}}
	}
	return answer, a.dispatcher.Delete(record.ID)
}

// followsTrebolsReference tells a client of Trébol's API reference from one with a bearer token.
// The reference rules those out, so they keep the answers that this server has promised them.
func followsTrebolsReference(r *http.Request) bool { return r.Header.Get(trebolKeyHeader) != "" }

func (a *api) trebolWebhook(r *http.Request) (store.Endpoint, error) {
	id, err := pathID(r, "webhook", trebolPrefix)
	if err != nil {
		return store.Endpoint{}, err
	}
	record, err := a.dispatcher.Endpoint(id)
	if err != nil || record.Provider != trebol {
		return store.Endpoint{}, notFound("webhook", mux.Vars(r)["id"])
	}
	return record, nil
}

func readTrebolInput(r *http.Request) (endpointInput, error) {
	var in trebolInput
	if err := read(r, &in); err != nil {
		return endpointInput{}, err
	}
	// To the control API an empty filter means every type, which this client cannot have meant.
	if in.Events != nil && len(*in.Events) == 0 {
		return endpointInput{}, errNoTrebolEvents
	}
	if in.Active != nil {
		status := statusOf(store.Endpoint{Disabled: !*in.Active})
		if in.Status != nil && *in.Status != status {
			return endpointInput{}, dispatch.Invalid("active", "it contradicts status")
		}
		in.Status = &status
	}
	return endpointInput{Provider: trebol, URL: in.URL, Events: in.Events, Description: in.Description, Status: in.Status}, nil
}

func viewTrebolWebhook(record store.Endpoint) trebolView {
	return trebolView{
		ID: trebolPrefix + strconv.FormatInt(record.ID, 10), URL: dispatch.ShownURL(record), Events: orEmpty(record.Events),
		Status: statusOf(record), Description: record.Description,
		CreatedAt: record.CreatedAt.Truncate(time.Second), UpdatedAt: record.UpdatedAt.Truncate(time.Second),
	}
}

func trebolError(status int, view errorView) reply {
	code := cmp.Or(map[int]string{
		http.StatusUnauthorized: "UNAUTHORIZED", http.StatusForbidden: "FORBIDDEN",
		http.StatusNotFound: "NOT_FOUND", http.StatusInternalServerError: "INTERNAL_SERVER_ERROR",
	}[status], "BAD_REQUEST")
	if view.Field != "" {
		code = "VALIDATION_ERROR"
	}
	now := time.Now().UTC().Format("2006-01-02T15:04:05.000Z")
	return reply{status, trebolErrorView{Message: view.Error, Code: code, Timestamp: now, errorView: view}}
}
