package mockproviders

import (
	"context"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Attempt is one try at delivering an event.
type Attempt struct {
	// After is the time since the first attempt on the provider's schedule.
	After time.Duration
	// Acknowledged follows the provider's own rule for success.
	Acknowledged bool

	// Status, Header and the first 64 KiB of Body are the answer. If none came, Err says why.
	Status int
	Header http.Header
	Body   []byte
	Err    error
}

// Deliver sends an event to a URL until it is acknowledged or the provider would give up, under
// the provider's rules for time-outs and redirects. The waits between attempts are skipped, so
// a day's schedule takes milliseconds; signatures carry the real time, which a receiver accepts.
//
// That no attempt was acknowledged is not an error. A bad URL or event, or the end of ctx, is.
func (p *Provider) Deliver(ctx context.Context, url string, event Event) ([]Attempt, error) {
	event, err := p.Event(event)
	if err != nil {
		return nil, err
	}
	client, err := wire.NewClient(wire.Options{URL: url, TLS: p.tls})
	if err != nil {
		return nil, err
	}
	defer client.Close()
	start := p.now()
	made, err := sender.Delivery{
		Profile:     p.profile,
		Event:       sender.Event(event),
		Keys:        p.keys,
		Clock:       sender.NewVirtualClock(start),
		SigningTime: p.now,
		Send: func(ctx context.Context, request *wire.Request) (*wire.Response, error) {
			return sender.Follow(ctx, client, p.profile, request, nil)
		},
	}.Run(ctx)

	attempts := make([]Attempt, len(made))
	for i, attempt := range made {
		attempts[i] = Attempt{After: attempt.At.Sub(start), Acknowledged: attempt.Acknowledged, Err: attempt.Err}
		if answer := attempt.Response; answer != nil {
			attempts[i].Status, attempts[i].Header, attempts[i].Body = answer.Status, answer.Header, answer.Body
		}
	}
	return attempts, err
}
