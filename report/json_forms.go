package report

import (
	"fmt"
	"slices"
)

// jsonForm is a way of writing a report. Each is shorter than the one before, and all keep every result and its message.
type jsonForm int

const (
	indented jsonForm = iota
	// compact has each endpoint on one line.
	compact
	// detailsOfFailures leaves out the details of the checks that did not fail.
	detailsOfFailures
	noDetails
)

const shortenedNote = "To keep this report within the size that can be read back, it leaves out the descriptions and exchanges of some checks."

// fullestForm tries each form on the reader's own limits, and on a size in bytes.
func (r *Report) fullestForm(size int) (jsonForm, error) {
	var err error
	for form := indented; form <= noDetails; form++ {
		if err = form.write(&trialReader{room: size}, r); err == nil {
			return form, nil
		}
	}
	return 0, fmt.Errorf("it could not be read back: %w", err)
}

// trialReader refuses what reading would refuse, and keeps nothing.
type trialReader struct {
	splitter
	room int
}

func (t *trialReader) Write(text []byte) (int, error) {
	if t.room -= len(text); t.room < 0 {
		return 0, errTooLarge
	}
	return t.splitter.Write(text)
}

func (f jsonForm) shorten(e Endpoint) Endpoint {
	if f <= compact {
		return e
	}
	if !slices.Contains(e.Notes, shortenedNote) {
		e.Notes = append(slices.Clip(e.Notes), shortenedNote)
	}
	e.Checks = slices.Clone(e.Checks)
	for i := range e.Checks {
		if c := &e.Checks[i]; c.Status != Fail || f == noDetails {
			c.Rule, c.Why, c.Fix, c.Gherkin, c.Log = "", "", "", "", ""
			c.Exchanges, c.ExchangesOmitted = nil, c.ExchangesOmitted+len(c.Exchanges)
		}
	}
	return e
}
