package api

import (
	"net/http"
	"time"
)

type clockView struct {
	Now           time.Time `json:"now"`
	Stepped       bool      `json:"stepped"`
	TimeScale     float64   `json:"time_scale"`
	Pending       int       `json:"pending"`
	NextAttemptAt time.Time `json:"next_attempt_at,omitzero"`
}

func (a *api) getClock(*http.Request) (reply, error) {
	clock := a.dispatcher.Clock()
	return reply{http.StatusOK, clockView{
		Now: clock.Now, Stepped: clock.Stepped, TimeScale: clock.TimeScale, Pending: clock.Pending, NextAttemptAt: clock.NextDue,
	}}, nil
}

func (a *api) advanceClock(r *http.Request) (reply, error) {
	var input struct {
		By string `json:"by"`
	}
	if err := read(r, &input); err != nil {
		return reply{}, err
	}
	by, err := parseDuration("by", input.By)
	switch {
	case err != nil:
	case input.By == "":
		err = a.dispatcher.AdvanceToNext(r.Context())
	default:
		err = a.dispatcher.Advance(r.Context(), by)
	}
	if err != nil {
		return reply{}, err
	}
	return a.getClock(r)
}
