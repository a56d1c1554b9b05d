// Package bulk sends many events, each made and signed afresh, and sums up how they fared.
package bulk

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// Stream is a source of events, and the endpoint that they go to.
type Stream struct {
	Profile *profile.Profile
	Keys    [][]byte
	// Spec chooses each event. What it leaves empty is new every time.
	Spec sender.EventSpec
	// Defect, if set, builds each request in place of the genuine one, or returns nil if it cannot.
	Defect func(sender.Draft) *wire.Request

	Client        *wire.Client
	RedirectHosts []string
	// Pacer, if set, holds back each event until its turn.
	Pacer *Pacer
}

// Next makes and signs an event.
func (s *Stream) Next() (sender.Event, *wire.Request, error) {
	event, err := sender.NewEvent(s.Profile, s.Spec)
	if err != nil {
		return event, nil, err
	}
	draft := sender.NewDraft(s.Profile, event, s.Keys, time.Now())
	if s.Defect == nil {
		return event, draft.Request(), nil
	}
	if request := s.Defect(draft); request != nil {
		return event, request, nil
	}
	return event, nil, errors.New("the defect cannot be planted in this body")
}

// Send makes one attempt under the provider's rules.
func (s *Stream) Send(ctx context.Context, request *wire.Request) (*wire.Response, error) {
	return sender.Follow(ctx, s.Client, s.Profile, request, s.RedirectHosts)
}

// Run sends count events, at most concurrency at a time, and retries none. It stops early when
// ctx ends or the endpoint cannot be reached at all, and fails only if an event cannot be made.
func (s *Stream) Run(ctx context.Context, count, concurrency int) (*Summary, error) {
	r := run{Stream: s, summary: newSummary()}
	r.left.Store(int64(count))
	failures := make(chan error, concurrency)
	var workers sync.WaitGroup
	start := time.Now()
	for range min(count, concurrency) {
		workers.Go(func() {
			if err := r.work(ctx); err != nil {
				r.stop()
				failures <- err
			}
		})
	}
	workers.Wait()
	r.summary.Elapsed = time.Since(start)
	close(failures)
	return r.summary, <-failures
}

type run struct {
	*Stream
	left atomic.Int64

	mu      sync.Mutex
	summary *Summary
}

func (r *run) stop() { r.left.Store(0) }

func (r *run) work(ctx context.Context) error {
	// Each request watches its context. One a worker keeps them from queueing for a shared lock.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// Signing comes after the wait, so that a timestamp is fresh when it is sent.
	for r.left.Add(-1) >= 0 && r.Pacer.wait(ctx) == nil {
		_, request, err := r.Next()
		if err != nil {
			return err
		}
		response, err := r.Send(ctx, request)
		if err != nil && ctx.Err() != nil {
			break
		}
		r.record(response, err)
	}
	return nil
}

func (r *run) record(response *wire.Response, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err == nil {
		r.summary.addAnswer(response, r.Profile.Accepts(response.Status))
		r.Pacer.heed(response)
		return
	}
	r.summary.addFailure(err)
	if r.summary.Unreachable != nil {
		r.stop()
	}
}
