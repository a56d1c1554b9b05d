package schedule

import (
	"context"
	"slices"
	"time"
)

// Next returns when the earliest unfinished job is or was due. Paused lanes do not count.
func (s *Scheduler) Next() (due time.Time, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.next()
}

func (s *Scheduler) next() (due time.Time, ok bool) {
	var dues []int64
	for _, l := range s.lanes {
		dues = append(dues, l.unfinished()...)
	}
	if len(dues) == 0 {
		return time.Time{}, false
	}
	return time.UnixMicro(slices.Min(dues)).UTC(), true
}

// Advance moves the clock forward by a duration. It stops at each due time on the way
// until those jobs are done, so that every job runs at its own time and in order.
func (s *Scheduler) Advance(ctx context.Context, by time.Duration) error {
	return s.alone(ctx, func() error {
		target := s.Clock().Now().Add(by).Truncate(time.Microsecond)
		for {
			due, ok, err := s.settle(ctx)
			if err != nil {
				return err
			}
			if !ok || due.After(target) {
				return s.step(target)
			}
			if err := s.step(due); err != nil {
				return err
			}
		}
	})
}

// AdvanceToNext finishes the jobs that are due, moves the clock to the next due time,
// if there is one, and finishes those jobs too.
func (s *Scheduler) AdvanceToNext(ctx context.Context) error {
	return s.alone(ctx, func() error {
		due, ok, err := s.settle(ctx)
		if err != nil || !ok {
			return err
		}
		if err := s.step(due); err != nil {
			return err
		}
		_, _, err = s.settle(ctx)
		return err
	})
}

func (s *Scheduler) alone(ctx context.Context, advance func() error) error {
	select {
	case s.advancing <- struct{}{}:
		defer func() { <-s.advancing }()
		return advance()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// settle waits until the jobs that are due now are done, and returns the next due time.
func (s *Scheduler) settle(ctx context.Context) (due time.Time, ok bool, err error) {
	now := s.Clock().Now()
	for {
		s.mu.Lock()
		if due, ok = s.next(); !ok || due.After(now) {
			s.mu.Unlock()
			return due, ok, nil
		}
		if s.progress == nil {
			s.progress = make(chan struct{})
		}
		progress := s.progress
		s.mu.Unlock()
		select {
		case <-progress:
		case <-ctx.Done():
			return due, ok, ctx.Err()
		case <-s.ctx.Done():
			return due, ok, s.ctx.Err()
		}
	}
}

// step saves the clock first, so that after a crash it is never behind an attempt in the log.
func (s *Scheduler) step(to time.Time) error {
	moved := s.Clock().movedTo(to)
	if err := s.saveClock(moved); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clock = moved
	s.pumpAll()
	return nil
}
