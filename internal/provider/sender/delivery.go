package sender

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

// Attempt is one try at delivering an event.
type Attempt struct {
	// Number counts from 1.
	Number int
	// At is when it began, on the delivery's Clock.
	At       time.Time
	Request  *wire.Request
	Response *wire.Response
	Err      error
	// Lost is set when the provider behaves as if Response had never arrived.
	Lost         bool
	Acknowledged bool
}

// NextWait says whether the provider tries again after an attempt, and how long it waits first.
func NextWait(p *profile.Profile, attempt Attempt) (wait time.Duration, again bool) {
	if attempt.Acknowledged || attempt.Number < 1 || attempt.Number > len(p.Retry.Waits) {
		return 0, false
	}
	wait = p.Retry.Waits[attempt.Number-1]
	switch {
	case !attempt.answered():
	case EndsRetries(p.Retry, attempt.Response):
		return 0, false
	case p.Retry.HonourRetryAfter:
		asked, _ := wire.RetryAfter(attempt.Response.Header)
		wait = max(wait, asked)
	}
	return wait, true
}

// DisablesEndpoint reports whether the provider sends an endpoint nothing more after an attempt.
func DisablesEndpoint(p *profile.Profile, attempt Attempt) bool {
	return p.Retry.StopDisables && !attempt.Acknowledged && attempt.answered() && EndsRetries(p.Retry, attempt.Response)
}

// answered reports whether the provider has an answer to go by.
func (a Attempt) answered() bool { return a.Response != nil && !a.Lost }

// EndsRetries reports whether an answer tells the provider not to try again.
func EndsRetries(retry profile.Retry, response *wire.Response) bool {
	stop := retry.StopHeader
	return slices.Contains(retry.StopStatuses, response.Status) ||
		stop != nil && strings.EqualFold(response.Header.Get(stop.Name), stop.Value)
}

// RetryReason names an attempt's failure for {retry_reason}. The words are Slack's,
// the one built-in provider that sends a reason.
func RetryReason(attempt Attempt) string {
	switch {
	case attempt.Lost || wire.IsTimeout(attempt.Err):
		return "http_timeout"
	case wire.IsTLS(attempt.Err):
		return "ssl_error"
	case wire.IsConnectFailure(attempt.Err):
		return "connection_failed"
	case attempt.Response == nil:
		return "unknown_error"
	case attempt.Response.Status == http.StatusMovedPermanently || attempt.Response.Status == http.StatusFound:
		return "too_many_redirects"
	}
	return "http_error"
}

// Delivery is one event on its way through a provider's retry schedule.
type Delivery struct {
	Profile *profile.Profile
	Event   Event
	Keys    [][]byte
	// Clock times the schedule. The default is RealClock.
	Clock Clock
	// SigningTime dates each signature. It is time.Now by default, even beside a virtual
	// Clock, because the endpoint compares timestamps with its own, real clock.
	SigningTime func() time.Time
	// Send makes one attempt.
	Send func(ctx context.Context, request *wire.Request) (*wire.Response, error)
	// LoseAck, if set, picks the attempts whose answers never reach the provider.
	LoseAck func(attempt int) bool
}

// Run sends until the event is acknowledged or the provider gives up, and returns every attempt.
// It fails only when the context ends first.
func (d Delivery) Run(ctx context.Context) ([]Attempt, error) {
	if d.Clock == nil {
		d.Clock = RealClock
	}
	if d.SigningTime == nil {
		d.SigningTime = time.Now
	}
	var attempts []Attempt
	draft := NewDraft(d.Profile, d.Event, d.Keys, d.SigningTime())
	for {
		attempt := d.attempt(ctx, draft)
		attempts = append(attempts, attempt)
		if attempt.Err != nil && ctx.Err() != nil {
			return attempts, ctx.Err()
		}
		wait, again := NextWait(d.Profile, attempt)
		if !again {
			return attempts, nil
		}
		if err := d.Clock.Sleep(ctx, wait); err != nil {
			return attempts, err
		}
		draft = draft.Retry(RetryReason(attempt), d.SigningTime())
	}
}

func (d Delivery) attempt(ctx context.Context, draft Draft) Attempt {
	attempt := Attempt{Number: draft.Attempt, At: d.Clock.Now(), Request: draft.Request()}
	attempt.Response, attempt.Err = d.Send(ctx, attempt.Request)
	if attempt.Err == nil {
		attempt.Lost = d.LoseAck != nil && d.LoseAck(attempt.Number)
		attempt.Acknowledged = !attempt.Lost && d.Profile.Accepts(attempt.Response.Status)
	}
	return attempt
}
