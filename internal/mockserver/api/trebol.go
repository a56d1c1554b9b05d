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
	"github.com/hookconform/hookconform/internal/support/redact"
)

// A Trébol webhook is an endpoint of the provider trebol, and its id is the endpoint's after a prefix.
const trebol, trebolPrefix = "trebol", "wh_"

type trebolInput struct {
	URL         *string   `json:"url"`
	Events      *[]string `json:"events"`
	Description *string   `json:"description"`
	Status      *string   `json:"status"`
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
	return reply{status: http.StatusNoContent}, a.dispatcher.Delete(record.ID)
}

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
		return endpointInput{}, dispatch.Invalid("events", "name at least one type of event")
	}
	return endpointInput{Provider: trebol, URL: in.URL, Events: in.Events, Description: in.Description, Status: in.Status}, nil
}

func viewTrebolWebhook(record store.Endpoint) trebolView {
	return trebolView{
		ID: trebolPrefix + strconv.FormatInt(record.ID, 10), URL: redact.URL(record.URL), Events: orEmpty(record.Events),
		Status: statusOf(record), Description: record.Description,
		CreatedAt: record.CreatedAt.Truncate(time.Second), UpdatedAt: record.UpdatedAt.Truncate(time.Second),
	}
}
