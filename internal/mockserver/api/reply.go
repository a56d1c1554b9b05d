package api

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
)

// handler answers in JSON, errors included.
type handler func(*http.Request) (reply, error)

type reply struct {
	status int
	body   any // nil for none
}

// refusal is an error with a status of its own.
type refusal struct {
	status int
	cause  string
}

func (r refusal) Error() string { return r.cause }

type errorView struct {
	Error string `json:"error"`
	Field string `json:"field,omitempty"`
}

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBody)
	answer, err := h(r)
	if err != nil {
		writeError(w, r, err)
		return
	}
	write(w, answer)
}

func writeError(w http.ResponseWriter, r *http.Request, err error) {
	status, view := http.StatusInternalServerError, errorView{Error: err.Error()}
	if invalid, ok := errors.AsType[dispatch.FieldError](err); ok {
		status, view.Field = http.StatusBadRequest, invalid.Field
	} else if refused, ok := errors.AsType[refusal](err); ok {
		status = refused.status
	} else if errors.Is(err, store.ErrNotFound) {
		status = http.StatusNotFound
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	switch providerOf(r) {
	case trebol:
		write(w, trebolError(status, view))
	case kyve:
		write(w, kyveError(w.Header(), r, status, view))
	default:
		write(w, reply{status, view})
	}
}

func write(w http.ResponseWriter, answer reply) {
	if answer.body == nil {
		w.WriteHeader(answer.status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(answer.status)
	_ = json.NewEncoder(w).Encode(answer.body) // a client that has left needs no answer
}

// each maps a slice to one that is never nil, so that JSON shows [] for none.
func each[T, V any](values []T, view func(T) V) []V {
	views := make([]V, len(values))
	for i, value := range values {
		views[i] = view(value)
	}
	return views
}

func orEmpty[T any](values []T) []T {
	if values == nil {
		return []T{}
	}
	return values
}
