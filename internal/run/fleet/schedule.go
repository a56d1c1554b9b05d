package fleet

import (
	"context"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/report"
)

// job is the part of an engine.Job that the schedule drives.
type job interface {
	RunShared(ctx context.Context)
	NeedsAlone() bool
	RunAlone(ctx context.Context)
	Finish() report.Endpoint
}

// schedule decides when each job runs.
//
// Shared phases run side by side. Alone phases, which measure timing and kill
// the endpoint, come afterwards and one at a time. Were the two mixed, each
// alone phase would have to wait for the slowest endpoint then running.
type schedule struct {
	concurrency int

	mu       sync.Mutex
	progress Progress
	report   func(Progress)
}

func newSchedule(concurrency int, report func(Progress)) *schedule {
	if report == nil {
		report = func(Progress) {}
	}
	return &schedule{concurrency: concurrency, report: report}
}

// run gives a result to each member that has a job.
func (s *schedule) run(ctx context.Context, members []*member) {
	waiting := slices.DeleteFunc(slices.Clone(members), func(m *member) bool { return m.job == nil })
	s.update(func(p *Progress) {
		p.Endpoints, p.Reused = len(members), len(members)-len(waiting)
		p.Finished = p.Reused
	})
	for _, wave := range waves(waiting, s.concurrency) {
		s.runAlone(ctx, s.runShared(ctx, wave))
	}
}

// waves splits the members so that each wave launches at most limit of them,
// since a launched endpoint stays up until its alone phase. All others are in the first.
func waves(members []*member, limit int) [][]*member {
	all := make([][]*member, 1)
	launched := 0
	for _, m := range members {
		wave := 0
		if m.endpoint.Launch != nil {
			wave = launched / limit
			launched++
		}
		if wave == len(all) {
			all = append(all, nil)
		}
		all[wave] = append(all[wave], m)
	}
	return all
}

// runShared runs every shared phase, and returns the members that still need an alone phase.
func (s *schedule) runShared(ctx context.Context, wave []*member) []*member {
	waiting, running := slices.Clone(wave), 0
	done := make(chan *member)
	for len(waiting) > 0 || running > 0 {
		next := slices.IndexFunc(waiting, func(m *member) bool { return m.host.hasRoom() })
		if next < 0 || running == s.concurrency {
			(<-done).host.running--
			running--
			continue
		}
		m := waiting[next]
		waiting = slices.Delete(waiting, next, next+1)
		m.host.running++
		running++
		go func() {
			m.job.RunShared(ctx)
			if ctx.Err() != nil || !m.job.NeedsAlone() {
				s.finish(m, ctx.Err() != nil)
			}
			done <- m
		}()
	}
	return slices.DeleteFunc(wave, func(m *member) bool { return m.job == nil })
}

func (s *schedule) runAlone(ctx context.Context, members []*member) {
	var closing sync.WaitGroup
	for _, m := range members {
		if ctx.Err() != nil {
			// Nothing is measured any more, so the targets can be stopped side by side.
			closing.Go(func() { s.finish(m, true) })
			continue
		}
		m.job.RunAlone(ctx)
		s.finish(m, ctx.Err() != nil)
	}
	closing.Wait()
}

func (s *schedule) finish(m *member, interrupted bool) {
	m.result, m.job = m.job.Finish(), nil
	if interrupted {
		m.result.Interrupted = true
		return
	}
	s.update(func(p *Progress) { p.Finished++ })
}

func (s *schedule) step(latest engine.Progress) {
	s.update(func(p *Progress) { p.Latest = latest })
}

func (s *schedule) update(change func(*Progress)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.progress)
	s.report(s.progress)
}
