// Package schedule runs jobs when they are due, on a clock that can be stepped.
// Jobs wait in lanes, and a lane whose jobs are slow holds up no other.
package schedule

import (
	"container/heap"
	"context"
	"slices"
	"sync"
	"time"
)

// LaneWidth is how many jobs of one lane run at once.
const LaneWidth = 32

// Scheduler is safe for concurrent use. It keeps nothing on disk.
type Scheduler struct {
	run       func(ctx context.Context, laneID, id int64)
	saveClock func(Clock) error
	ctx       context.Context
	cancel    context.CancelFunc
	workers   sync.WaitGroup
	advancing chan struct{} // a lock that a caller can give up waiting for

	mu    sync.Mutex
	clock Clock
	lanes map[int64]*lane
	// progress, if somebody waits on it, is closed when the set of unfinished jobs shrinks.
	progress chan struct{}
}

// New returns a scheduler that calls run for each due job, and saveClock before each step.
// A job's successor must be added before run returns, or Advance may pass it by.
func New(clock Clock, run func(ctx context.Context, laneID, id int64), saveClock func(Clock) error) *Scheduler {
	ctx, cancel := context.WithCancel(context.Background())
	return &Scheduler{
		run: run, saveClock: saveClock, ctx: ctx, cancel: cancel,
		advancing: make(chan struct{}, 1), clock: clock, lanes: map[int64]*lane{},
	}
}

// Close cancels the running jobs and waits for them. No other job starts.
func (s *Scheduler) Close() {
	s.mu.Lock()
	s.cancel()
	s.pumpAll()
	s.mu.Unlock()
	s.workers.Wait()
}

// Clock returns the scheduler's clock.
func (s *Scheduler) Clock() Clock {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.clock
}

// Add puts a job into a lane.
func (s *Scheduler) Add(laneID, id int64, due time.Time) {
	s.change(laneID, func(l *lane) { heap.Push(&l.waiting, job{due: due.UnixMicro(), id: id}) })
}

// Hasten makes a waiting job due now.
func (s *Scheduler) Hasten(laneID, id int64) {
	s.change(laneID, func(l *lane) {
		if i := slices.IndexFunc(l.waiting, func(j job) bool { return j.id == id }); i >= 0 {
			l.waiting[i].due = min(l.waiting[i].due, s.clock.Now().UnixMicro())
			heap.Fix(&l.waiting, i)
		}
	})
}

// Pause stops or resumes the starting of a lane's jobs.
func (s *Scheduler) Pause(laneID int64, paused bool) {
	s.change(laneID, func(l *lane) { l.paused = paused })
}

// Clear forgets a lane's waiting jobs, and that it was paused.
func (s *Scheduler) Clear(laneID int64) {
	s.change(laneID, func(l *lane) { l.waiting, l.paused = nil, false })
}

// Pending counts the jobs that are waiting or running.
func (s *Scheduler) Pending() (count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.lanes {
		count += len(l.waiting) + len(l.running)
	}
	return count
}

func (s *Scheduler) change(laneID int64, change func(*lane)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := s.lanes[laneID]
	if l == nil {
		l = &lane{}
		s.lanes[laneID] = l
	}
	change(l)
	s.pump(laneID, l)
	if s.progress != nil {
		close(s.progress)
		s.progress = nil
	}
}

func (s *Scheduler) pumpAll() {
	for laneID, l := range s.lanes {
		s.pump(laneID, l)
	}
}

// pump starts as many due jobs as the lane has room for, and sets its alarm for the next.
func (s *Scheduler) pump(laneID int64, l *lane) {
	if l.alarm != nil {
		l.alarm.Stop()
	}
	now := s.clock.Now().UnixMicro()
	for s.ctx.Err() == nil && !l.paused && len(l.waiting) > 0 && len(l.running) < LaneWidth {
		if wait := time.Duration(l.waiting[0].due-now) * time.Microsecond; wait > 0 {
			if !s.clock.Stepped() {
				l.alarm = time.AfterFunc(wait, func() { s.change(laneID, func(*lane) {}) })
			}
			return
		}
		next := heap.Pop(&l.waiting).(job)
		l.running = append(l.running, next)
		s.workers.Go(func() {
			s.run(s.ctx, laneID, next.id)
			s.change(laneID, func(l *lane) { l.finish(next) })
		})
	}
	if len(l.waiting)+len(l.running) == 0 && !l.paused {
		delete(s.lanes, laneID)
	}
}
