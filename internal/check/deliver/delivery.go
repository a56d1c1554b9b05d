package deliver

import (
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Delivery is a request to be made. Without Build it is genuine, and without Client it goes to the first replica.
type Delivery struct {
	Label string
	Event *Event
	Build variation.Build
	Class variation.Class
	// Variation is the name of the one that Build is a form of.
	Variation string
	// Form tells the forms apart, so that a check which is run again can see whether the same one fails.
	Form   string
	AtEdge bool
	Client *wire.Client
	// Overtime is added to the provider's time-out.
	Overtime time.Duration

	// redraft turns a first attempt into a later one, which is no variation.
	redraft func(*sender.Draft)
	// tries counts the attempts at this delivery that have failed in passing.
	tries int
}

// Forgery is right in all but its key.
func Forgery(label string, e *Event) Delivery {
	return Delivery{Label: label, Event: e, Build: variation.WrongKey, Class: variation.BadSignature}
}

// InForm is a delivery in one form of a variation. It has no event yet.
func InForm(v variation.Variation, form variation.Form) Delivery {
	label := v.Description
	if form.Detail != "" {
		label += ": " + form.Detail
	}
	return Delivery{Label: label, Variation: v.Name, Form: label, Build: form.Build, Class: v.Class, AtEdge: v.AtEdge}
}

// HasBadSignature reports a delivery that does not verify.
func (d Delivery) HasBadSignature() bool {
	return d.Class == variation.BadSignature || d.Class == variation.Detour
}

func (d Delivery) isPlain() bool {
	return d.Build == nil && len(d.Event.oddities) == 0 && d.Event.Dress.isPlain()
}

func (d Delivery) standing() ledger.Standing {
	switch {
	case d.Class == variation.Harmless && d.isPlain():
		return ledger.Plain
	case d.Class == variation.Harmless, d.Class == variation.Disguise, d.Class == variation.BadBody,
		d.Class == variation.BadNonce && d.Event.Dress.Contested:
		return ledger.Varied
	}
	return ledger.Forged
}

// Afresh is a copy of an event with a new time, nonce and signature.
func (l *Line) Afresh(e *Event) Delivery {
	return Delivery{Label: "a copy signed afresh", Event: e, redraft: func(d *sender.Draft) { l.signLater(e, d) }}
}

// signLater signs at a later second than any earlier copy had, since the same second would give the same signature.
func (l *Line) signLater(e *Event, d *sender.Draft) {
	if window := l.options.Profile.Timestamp; window != nil && e.Original != nil {
		now := l.Now()
		e.signedAt = now.Add(min(max(0, e.signedAt.Add(time.Second).Sub(now)), window.Tolerance/2))
		d.Timestamp = sender.FormatTime(l.options.Profile, e.signedAt)
	}
}

// NextAttempt is the provider's next attempt at the event, which may be its first.
func (l *Line) NextAttempt(e *Event) Delivery {
	e.Attempts++
	attempt := e.Attempts
	if attempt == 1 {
		return Delivery{Label: "the first attempt", Event: e}
	}
	return Delivery{Label: fmt.Sprintf("attempt %d", attempt), Event: e, redraft: func(d *sender.Draft) {
		if retries := len(l.options.Profile.Retry.Waits); retries > 0 {
			d.Attempt, d.RetryReason = min(attempt, retries+1), "http_timeout"
		}
		if e.Original == nil {
			return
		}
		if d.FirstAttempt = e.Original.Draft.FirstAttempt; l.options.ResignsRetries {
			l.signLater(e, d)
		} else {
			d.Timestamp = e.Original.Draft.Timestamp
		}
	}}
}

// Again is the attempt that follows a failed one. A variation is kept.
func (l *Line) Again(failed *Answer) Delivery {
	d := failed.Delivery
	if d.tries++; d.Build == nil {
		d.redraft = l.NextAttempt(d.Event).redraft
	} else if !l.options.ResignsRetries {
		d.redraft = func(draft *sender.Draft) { draft.Timestamp = failed.Draft.Timestamp }
	}
	return d
}
