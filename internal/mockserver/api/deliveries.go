package api

import (
	"cmp"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
)

const (
	defaultPage, largestPage = 100, 1000
	wholeBody                = math.MaxInt
)

type deliveryView struct {
	ID            int64         `json:"id"`
	EndpointID    int64         `json:"endpoint_id"`
	Event         eventView     `json:"event"`
	Origin        store.Origin  `json:"origin"`
	Faults        []store.Fault `json:"faults"`
	Status        store.Status  `json:"status"`
	NextAttemptAt time.Time     `json:"next_attempt_at,omitzero"`
	Attempts      []attemptView `json:"attempts"`
}

type attemptView struct {
	Number       int             `json:"number"`
	At           time.Time       `json:"at"`
	DurationMS   float64         `json:"duration_ms"`
	Request      requestView     `json:"request"`
	Response     *store.Response `json:"response,omitempty"`
	Error        string          `json:"error,omitempty"`
	Acknowledged bool            `json:"acknowledged"`
	NextRetryAt  time.Time       `json:"next_retry_at,omitzero"`
}

type requestView struct {
	Method    string         `json:"method"`
	URL       string         `json:"url"`
	Headers   []store.Header `json:"headers"`
	Body      string         `json:"body"`
	Truncated bool           `json:"truncated,omitempty"`
}

type logView struct {
	Deliveries []deliveryView `json:"deliveries"`
	NextBefore int64          `json:"next_before,omitempty"`
}

func (a *api) listDeliveries(r *http.Request) (reply, error) {
	filter, err := a.parseFilter(r.URL.Query())
	if err != nil {
		return reply{}, err
	}
	size := filter.Limit
	filter.Limit++ // the one more shows that another page follows
	// More is read than shown, so that a secret which straddles the cut is still recognised.
	filter.BodyBytes = 8 * dispatch.ShownBytes
	deliveries, err := a.store.Log(filter)
	var view logView
	if len(deliveries) > size {
		deliveries = deliveries[:size]
		view.NextBefore = deliveries[size-1].ID
	}
	view.Deliveries = each(deliveries, func(d store.Delivery) deliveryView { return a.viewDelivery(d, dispatch.ShownBytes) })
	return reply{http.StatusOK, view}, err
}

func (a *api) parseFilter(query url.Values) (filter store.Filter, err error) {
	known := []string{"before", "endpoint_id", "event_id", "limit", "provider", "resource_id", "status", "type"}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			return filter, unknownName("", name, known)
		}
		if len(query[name]) > 1 {
			return filter, givenTwice("", name)
		}
	}
	number := func(name string, most int64) int64 {
		value, bad := strconv.ParseInt(cmp.Or(query.Get(name), "0"), 10, 64)
		if query.Get(name) != "" && (bad != nil || value < 1 || value > most) {
			err = dispatch.Invalid(name, "expected a whole number from 1 to %d", most)
		}
		return value
	}
	filter = store.Filter{
		EventType: query.Get("type"), EventID: query.Get("event_id"), Resource: query.Get("resource_id"),
		Status: store.Status(query.Get("status")), EndpointID: number("endpoint_id", math.MaxInt64),
		Before: number("before", math.MaxInt64), Limit: cmp.Or(int(number("limit", largestPage)), defaultPage),
	}
	statuses := []store.Status{store.Pending, store.Delivered, store.Failed, store.Dropped, store.Cancelled}
	if filter.Status != "" && !slices.Contains(statuses, filter.Status) {
		return filter, dispatch.Invalid("status", "it must be one of %v", statuses)
	}
	if name := query.Get("provider"); name != "" {
		p, err := a.dispatcher.Providers().Find(name)
		if err != nil {
			return filter, err
		}
		filter.Provider = p.Name
	}
	return filter, err
}

func (a *api) getDelivery(r *http.Request) (reply, error) {
	id, err := pathID(r, "delivery", "")
	if err != nil {
		return reply{}, err
	}
	found, err := a.store.Log(store.Filter{ID: id})
	if len(found) == 0 {
		return reply{}, cmp.Or(err, notFound("delivery", strconv.FormatInt(id, 10)))
	}
	return reply{http.StatusOK, a.viewDelivery(found[0], wholeBody)}, err
}

func (a *api) resendDelivery(r *http.Request) (reply, error) {
	id, err := pathID(r, "delivery", "")
	if err != nil {
		return reply{}, err
	}
	resent, err := a.dispatcher.Resend(id)
	return reply{http.StatusAccepted, a.viewDelivery(resent, wholeBody)}, err
}

func (a *api) viewDelivery(delivery store.Delivery, bodyLimit int) deliveryView {
	body, cut := dispatch.Excerpt(a.dispatcher.Redactor(), delivery.Event.Body, bodyLimit)
	return deliveryView{
		ID: delivery.ID, EndpointID: delivery.EndpointID, Event: viewEvent(delivery.Event), Origin: delivery.Origin,
		Faults: orEmpty(delivery.Faults), Status: delivery.Status, NextAttemptAt: delivery.Due,
		Attempts: each(delivery.Attempts, func(attempt store.Attempt) attemptView {
			return attemptView{
				Number: attempt.Number, At: attempt.At, DurationMS: float64(attempt.Duration.Microseconds()) / 1000,
				Request:  requestView{Method: http.MethodPost, URL: attempt.URL, Headers: attempt.Headers, Body: body, Truncated: cut},
				Response: attempt.Response, Error: attempt.Error, Acknowledged: attempt.Acknowledged, NextRetryAt: attempt.NextRetry,
			}
		}),
	}
}
