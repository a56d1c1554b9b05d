package fleet

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

// These tests run on synctest's clock, which moves only when every goroutine waits, so their times are exact.

// stage records what the jobs of one run do.
type stage struct {
	mu                    sync.Mutex
	running, open         int
	mostRunning, mostOpen int
	// crowded counts the phases that overlapped an alone phase.
	crowded  int
	aloneNow bool
}

type timedJob struct {
	stage         *stage
	shared, alone time.Duration
	sharedEnd     time.Time
	finished      []time.Time
}

func (j *timedJob) RunShared(ctx context.Context) {
	j.stage.change(func(s *stage) { s.open++ })
	j.stage.phase(ctx, j.shared, false)
	j.sharedEnd = time.Now()
}

func (j *timedJob) NeedsAlone() bool             { return j.alone > 0 }
func (j *timedJob) RunAlone(ctx context.Context) { j.stage.phase(ctx, j.alone, true) }

func (j *timedJob) Finish() report.Endpoint {
	j.stage.change(func(s *stage) { s.open-- })
	j.finished = append(j.finished, time.Now())
	return report.Endpoint{}
}

func (s *stage) phase(ctx context.Context, length time.Duration, alone bool) {
	s.change(func(s *stage) {
		if s.aloneNow || alone && s.running > 0 {
			s.crowded++
		}
		s.running++
		s.aloneNow = alone
	})
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
	s.change(func(s *stage) { s.running, s.aloneNow = s.running-1, false })
}

func (s *stage) change(change func(*stage)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(s)
	s.mostRunning, s.mostOpen = max(s.mostRunning, s.running), max(s.mostOpen, s.open)
}

// cast makes count members, each on a loopback port of its own unless adjust says otherwise.
func (s *stage) cast(count int, adjust func(i int, endpoint *harness.Endpoint, job *timedJob)) (members []*member, jobs []*timedJob) {
	for i := range count {
		job := &timedJob{stage: s, shared: time.Second}
		m := &member{endpoint: harness.Endpoint{Name: fmt.Sprint(i), URL: fmt.Sprintf("http://127.0.0.1:%d", 1+i)}, job: job}
		adjust(i, &m.endpoint, job)
		members, jobs = append(members, m), append(jobs, job)
	}
	assignHosts(members)
	return members, jobs
}

func TestSharedPhasesFillTheLimitAndAlonePhasesRunAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s stage
		members, jobs := s.cast(12, func(i int, _ *harness.Endpoint, job *timedJob) { job.alone = time.Duration(i%2) * time.Minute })
		var last Progress
		start := time.Now()
		newSchedule(4, func(p Progress) { last = p }).run(t.Context(), members)

		assert.Equal(t, 3*time.Second+6*time.Minute, time.Since(start))
		assert.Equal(t, 4, s.mostRunning)
		assert.Zero(t, s.crowded)
		assert.Equal(t, Progress{Finished: 12, Endpoints: 12}, last)
		for _, job := range jobs {
			require.Len(t, job.finished, 1)
			assert.Equal(t, job.alone == 0, job.finished[0].Equal(job.sharedEnd), "a job with no alone phase is finished at once")
		}
	})
}

func TestAHangingEndpointHoldsUpNoOtherSharedPhase(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s stage
		members, jobs := s.cast(11, func(_ int, _ *harness.Endpoint, job *timedJob) { job.alone = time.Second })
		jobs[0].shared, jobs[0].alone = time.Hour, 0
		start := time.Now()
		newSchedule(2, nil).run(t.Context(), members)
		assert.Equal(t, 10*time.Second, jobs[10].sharedEnd.Sub(start))
	})
}

func TestLaunchedEndpointsAreUpInBatches(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s stage
		members, _ := s.cast(50, func(_ int, endpoint *harness.Endpoint, job *timedJob) {
			endpoint.URL, endpoint.Launch, job.alone = "", &harness.Launch{}, time.Second
		})
		newSchedule(3, nil).run(t.Context(), members)
		assert.Equal(t, 3, s.mostOpen)
		assert.Zero(t, s.open)
		assert.Zero(t, s.crowded)
	})
}

func TestACrowdedHostLeavesPlacesForOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s stage
		members, jobs := s.cast(41, func(i int, endpoint *harness.Endpoint, _ *timedJob) {
			if i < 40 {
				endpoint.URL = fmt.Sprintf("https://crowded.example/%d", i)
			}
		})
		start := time.Now()
		newSchedule(16, nil).run(t.Context(), members)
		assert.Equal(t, time.Second, jobs[40].sharedEnd.Sub(start))
		assert.Equal(t, limitedHostConcurrency+1, s.mostRunning)
	})
}

func TestCancellingKeepsWhatIsFinishedAndClosesEverything(t *testing.T) {
	for cancelAfter, want := range map[time.Duration][]bool{
		2500 * time.Millisecond: {false, true, true, true},   // in the third shared phase
		90 * time.Second:        {false, false, false, true}, // in the second alone phase
	} {
		synctest.Test(t, func(t *testing.T) {
			var s stage
			members, jobs := s.cast(4, func(i int, _ *harness.Endpoint, job *timedJob) { job.alone = time.Duration(i%2) * time.Minute })
			ctx, cancel := context.WithTimeout(t.Context(), cancelAfter)
			defer cancel()
			start := time.Now()
			newSchedule(1, nil).run(ctx, members)

			assert.Equal(t, cancelAfter, time.Since(start))
			for i, m := range members {
				assert.Equal(t, want[i], m.result.Interrupted, i)
				assert.Len(t, jobs[i].finished, 1)
			}
		})
	}
}

func TestEndpointsOnOneHostShareItsRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var members []*member
		for _, endpoint := range []harness.Endpoint{
			{URL: "https://one.example/a"}, {URL: "http://ONE.example.:8080/b"},
			{URL: "https://two.example", Rate: 100}, {URL: "https://two.example", Rate: 50}, {URL: "https://two.example"},
			{URL: "http://localhost:1", Rate: 5}, {URL: "http://localhost:2"}, {Launch: &harness.Launch{}},
		} {
			members = append(members, &member{endpoint: endpoint})
		}
		assignHosts(members)
		var rates []float64
		for _, m := range members {
			rates = append(rates, m.host.rate)
			assert.Equal(t, m.host.rate == 0, m.host.wait == nil)
		}
		assert.Equal(t, []float64{20, 20, 50, 50, 50, 5, 0, 0}, rates)

		start := time.Now()
		for i := range 41 {
			require.NoError(t, members[i%2].host.wait(t.Context()))
		}
		assert.InDelta(t, 2, time.Since(start).Seconds(), 0.001)
	})
}
