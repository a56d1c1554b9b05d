package timing

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

// endpoint is the subject while it is measured. Times say something about the
// comparison only while requests reach it, and endpoint sees to it that they do.
type endpoint struct {
	Subject
	profile *profile.Profile
	link    *link
	random  *rand.Rand
	// refusal is the status that every forgery must get.
	refusal int
}

// passingErrors is how many server errors in a row may be chance.
const passingErrors = 3

var errRateLimited = errors.New("the endpoint limits the rate of requests (429), so forgeries do not reach its comparison")

func newEndpoint(subject Subject, seed int64) (*endpoint, error) {
	draft, err := subject.Draft()
	if err != nil {
		return nil, err
	}
	return &endpoint{
		Subject: subject,
		profile: draft.Profile,
		link:    newLink(subject, draft.Profile.Delivery.Timeout),
		random:  rand.New(rand.NewPCG(uint64(seed), 0)),
	}, nil
}

// learnRefusal checks that the endpoint tells a genuine delivery from a forgery, and notes how.
func (e *endpoint) learnRefusal(ctx context.Context) error {
	status, err := e.sendGenuine(ctx)
	if err != nil {
		return err
	}
	if !e.profile.Accepts(status) {
		return fmt.Errorf("a genuine delivery was answered %d, so nothing shows that signatures are compared", status)
	}
	if e.refusal, err = e.sendForgery(ctx, 1); err != nil {
		return err
	}
	switch {
	case e.refusal >= http.StatusInternalServerError:
		return fmt.Errorf("a forgery was answered %d, so it may not have reached the comparison", e.refusal)
	case e.refusal < http.StatusMultipleChoices && !e.IgnoresForgeries:
		return fmt.Errorf("a forgery was answered %d, so nothing shows that signatures are compared", e.refusal)
	}
	return nil
}

// checkNotLockedOut catches an endpoint that began to refuse everything unread,
// which is very constant in time and may use the same status as before.
func (e *endpoint) checkNotLockedOut(ctx context.Context) error {
	status, err := e.sendGenuine(ctx)
	if err == nil && !e.profile.Accepts(status) {
		return fmt.Errorf("after the forgeries a genuine delivery was answered %d, so they may have been "+
			"locked out before the comparison; exempt the harness from the lock-out", status)
	}
	return err
}

// amplification is how many signatures the endpoint is shown to read from one header.
func (e *endpoint) amplification(ctx context.Context) int {
	if e.profile.Signature.Separator == "" || e.profile.Accepts(e.refusal) {
		return 1
	}
	// 64 keep the header under the usual limit of 8 KiB. Some receivers allow only a few.
	for _, copies := range []int{64, 8} {
		// The last alone is not enough: a parser may keep only the last.
		if e.findsSignature(ctx, copies-1, copies) && e.findsSignature(ctx, 0, copies) {
			if status, err := e.sendForgery(ctx, copies); err == nil && status == e.refusal {
				return copies
			}
		}
	}
	return 1
}

// isAsSlowWithOne reports that it is the way to the endpoint, and not the many signatures, that made a pair take so many nanoseconds.
func (e *endpoint) isAsSlowWithOne(ctx context.Context, pairTime float64) bool {
	began := time.Now()
	_, err := e.sendForgery(ctx, 1)
	// A pair is two and a half requests, with its share of the control.
	return err == nil && float64(time.Since(began)) > pairTime/4
}

func (e *endpoint) findsSignature(ctx context.Context, position, copies int) bool {
	draft, err := e.Draft()
	if err != nil {
		return false
	}
	status, err := e.send(ctx, hideAmong(draft, position, copies, e.random))
	return err == nil && e.profile.Accepts(status)
}

func (e *endpoint) sendGenuine(ctx context.Context) (int, error) {
	draft, err := e.Draft()
	if err != nil {
		return 0, err
	}
	return e.send(ctx, draft.Request())
}

func (e *endpoint) sendForgery(ctx context.Context, copies int) (int, error) {
	draft, err := e.Draft()
	if err != nil {
		return 0, err
	}
	return e.send(ctx, forge(draft, atStart, copies, e.random))
}

func (e *endpoint) send(ctx context.Context, request *wire.Request) (int, error) {
	encoded, err := e.Client.Encode(request)
	if err != nil {
		return 0, err
	}
	got, err := e.exchange(ctx, encoded)
	return got.status, err
}

func (e *endpoint) exchange(ctx context.Context, encoded []byte) (answer, error) {
	got, err := e.link.send(ctx, encoded)
	// A server error now and then has nothing to do with the comparison.
	for tries := 0; err == nil && got.status >= http.StatusInternalServerError && tries < passingErrors; tries++ {
		got, err = e.link.send(ctx, encoded)
	}
	switch {
	case err != nil:
		return got, fmt.Errorf("a request got no answer (%s)", wire.Explain(err))
	case got.status == http.StatusTooManyRequests:
		return got, errRateLimited
	}
	return got, nil
}

// encodeForgery builds a forgery of a fresh event, ready to be written.
func (e *endpoint) encodeForgery(where place, copies int) ([]byte, error) {
	draft, err := e.Draft()
	if err != nil {
		return nil, err
	}
	return e.Client.Encode(forge(draft, where, copies, e.random))
}

// timeRefusal returns the nanoseconds that the endpoint took to refuse a forgery.
func (e *endpoint) timeRefusal(ctx context.Context, forgery []byte) (float64, error) {
	got, err := e.exchange(ctx, forgery)
	if err == nil && got.status != e.refusal {
		err = fmt.Errorf("forgeries were answered %d and then %d, so they do not all take one path to the comparison",
			e.refusal, got.status)
	}
	return float64(got.took), err
}
