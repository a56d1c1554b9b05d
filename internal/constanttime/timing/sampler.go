package timing

import (
	"context"
	"fmt"
	"time"
)

const (
	// One pair in controlEvery is a control.
	controlEvery = 5
	// Requests are built a batch at a time, so that none is built between two that
	// are timed. A batch lasts about batchTime, so that its timestamps stay fresh.
	maxBatch  = 20 * controlEvery
	batchTime = 100 * time.Millisecond

	progressEvery = 500 * time.Millisecond
)

// sampler is the source that times a real endpoint.
type sampler struct {
	endpoint *endpoint
	copies   int
	progress func(string)
	// piloted is when the latest pilot began.
	piloted time.Duration
	pilot   pilot

	started, reported time.Time
	batchSize, pairs  int
}

// plan is a pair whose requests are built, in the order in which they will go.
type plan struct {
	requests  [2][]byte
	lateIndex int
	control   bool
}

func newSampler(endpoint *endpoint, copies int, progress func(string)) *sampler {
	return &sampler{endpoint: endpoint, copies: copies, progress: progress, started: time.Now(), batchSize: controlEvery}
}

func (s *sampler) elapsed() time.Duration {
	return time.Since(s.started)
}

func (s *sampler) next(ctx context.Context, limit time.Duration) ([]pair, error) {
	plans, err := s.build()
	if err != nil {
		return nil, err
	}
	// The machine changes, and a pilot can be unlucky, so it is repeated at doubling intervals.
	if elapsed := s.elapsed(); elapsed > 2*s.piloted+time.Second {
		s.pilot, s.piloted = pilot{}, elapsed
	}
	manner := s.pilot.next()
	if s.endpoint.link.spin = manner == spinning; manner == crowding {
		defer crowd()()
	}
	began := time.Now()
	times := make([][2]float64, 0, len(plans))
	for i := range plans {
		var took [2]float64
		for j, request := range plans[i].requests {
			if took[j], err = s.endpoint.timeRefusal(ctx, request); err != nil {
				return nil, err
			}
		}
		times = append(times, took)
		if s.elapsed() >= limit {
			break
		}
	}
	s.pilot.record(manner, times, time.Since(began))
	s.resize(time.Since(began))

	// Only now are the labels read, so the loop above cannot depend on them.
	pairs := make([]pair, len(times))
	for i, took := range times {
		late := plans[i].lateIndex
		pairs[i] = pair{early: took[1-late], late: took[late], control: plans[i].control}
		if !plans[i].control {
			s.pairs++
		}
	}
	s.report(limit)
	return pairs, nil
}

// build tosses the coin first and then builds in sending order, so that neither
// a request's age nor its place in memory has anything to do with its kind.
func (s *sampler) build() ([]plan, error) {
	plans := make([]plan, s.batchSize)
	for i := range plans {
		p := &plans[i]
		p.lateIndex = s.endpoint.random.IntN(2)
		p.control = i%controlEvery == controlEvery-1
		for j := range p.requests {
			where := atStart
			if j == p.lateIndex && !p.control {
				where = atEnd
			}
			var err error
			if p.requests[j], err = s.endpoint.encodeForgery(where, s.copies); err != nil {
				return nil, err
			}
		}
	}
	return plans, nil
}

func (s *sampler) resize(lastBatch time.Duration) {
	if lastBatch < batchTime {
		s.batchSize = min(s.batchSize*2, maxBatch)
	} else {
		s.batchSize = max(s.batchSize/2, controlEvery)
	}
}

func (s *sampler) report(limit time.Duration) {
	if s.progress == nil || time.Since(s.reported) < progressEvery {
		return
	}
	s.reported = time.Now()
	s.progress(fmt.Sprintf("%d pairs%s, %.1f of %.1f s", s.pairs, withCopies(s.copies), s.elapsed().Seconds(), limit.Seconds()))
}
