package send

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/bulk"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// MaxConcurrency keeps a mistyped number from using up the machine's sockets.
const MaxConcurrency = 10000

// Job is a prepared request, with one method for each way of sending.
type Job struct {
	Profile *profile.Profile
	// Rate is the most events a second that Many sends. Zero is no limit.
	Rate float64
	// Redactor hides the endpoint's credentials, which its answers may repeat.
	Redactor *redact.Redactor

	stream *bulk.Stream
}

// Observer is told of each step in the delivery of one event.
type Observer interface {
	Sending(event sender.Event)
	// Attempted gets the answer, or the reason why none came.
	Attempted(response *wire.Response, err error)
	// Waiting gets the provider's wait before a retry, and what the time scale leaves of it.
	Waiting(scheduled, actual time.Duration)
	// GaveUp means that the provider's schedule has no further attempt.
	GaveUp()
}

// The ways in which a sending ends without every event acknowledged, besides an endpoint that cannot be reached.
var (
	ErrNotAcknowledged = errors.New("not acknowledged")
	ErrInterrupted     = errors.New("interrupted")
)

// Close releases the job's connections.
func (j *Job) Close() { j.stream.Client.Close() }

// Preview is the bytes that would be sent, apart from credentials.
func (j *Job) Preview() (string, error) {
	_, request, err := j.stream.Next()
	if err != nil {
		return "", err
	}
	encoded, err := j.stream.Client.Encode(request)
	return j.Redactor.Text(string(encoded)), err
}

// Once makes one attempt at one event.
func (j *Job) Once(ctx context.Context, observer Observer) error {
	event, request, err := j.stream.Next()
	if err != nil {
		return err
	}
	observer.Sending(event)
	response, err := j.stream.Send(ctx, request)
	observer.Attempted(response, err)
	return j.outcome(ctx, err == nil && j.Profile.Accepts(response.Status), err)
}

// WithRetries sends one genuine event on the provider's schedule until it is acknowledged. timeScale divides each wait.
func (j *Job) WithRetries(ctx context.Context, timeScale float64, observer Observer) error {
	event, _, err := j.stream.Next()
	if err != nil {
		return err
	}
	observer.Sending(event)
	attempts, err := sender.Delivery{
		Profile: j.Profile,
		Event:   event,
		Keys:    j.stream.Keys,
		Clock:   scaledClock{sender.RealClock, timeScale, observer},
		Send: func(ctx context.Context, request *wire.Request) (*wire.Response, error) {
			response, err := j.stream.Send(ctx, request)
			observer.Attempted(response, err)
			return response, err
		},
	}.Run(ctx)
	last := attempts[len(attempts)-1]
	if err == nil && !last.Acknowledged {
		observer.GaveUp()
	}
	return j.outcome(ctx, last.Acknowledged, last.Err)
}

type scaledClock struct {
	sender.Clock
	scale    float64
	observer Observer
}

func (c scaledClock) Sleep(ctx context.Context, wait time.Duration) error {
	scaled := time.Duration(float64(wait) / c.scale)
	c.observer.Waiting(wait, scaled)
	return c.Clock.Sleep(ctx, scaled)
}

// Many sends count events and retries none. There is a summary even with an error, unless an event could not be made.
func (j *Job) Many(ctx context.Context, count, concurrency int) (*bulk.Summary, error) {
	j.stream.Pacer = bulk.NewPacer(j.Rate)
	summary, err := j.stream.Run(ctx, count, concurrency)
	if err != nil {
		return nil, err
	}
	return summary, j.outcome(ctx, summary.Acknowledged == count, summary.Unreachable)
}

// outcome is nil for a success. failure is why no answer came, if none did.
func (j *Job) outcome(ctx context.Context, acknowledged bool, failure error) error {
	switch {
	case acknowledged:
		return nil
	case ctx.Err() != nil:
		return ErrInterrupted
	case wire.IsUnreachable(failure):
		return fmt.Errorf("could not reach %s: %s", j.stream.Client.URL().Host, wire.Explain(failure))
	}
	return ErrNotAcknowledged
}
