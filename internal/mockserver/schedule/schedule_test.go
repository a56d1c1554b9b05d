package schedule_test

import (
	"context"
	"errors"
	"maps"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/mockserver/schedule"
)

// These tests run in a synctest bubble, where real time is simulated and so exact.

func keepNothing(schedule.Clock) error { return nil }

// timed returns a scheduler, and a function that tells how long after the start each job ran.
func timed(t *testing.T, clock schedule.Clock) (s *schedule.Scheduler, ran func() map[int64]time.Duration) {
	var mu sync.Mutex
	start, times := clock.Now(), map[int64]time.Duration{}
	s = schedule.New(clock, func(_ context.Context, _, id int64) {
		mu.Lock()
		defer mu.Unlock()
		times[id] = s.Clock().Now().Sub(start)
	}, keepNothing)
	t.Cleanup(s.Close)
	return s, func() map[int64]time.Duration {
		synctest.Wait()
		mu.Lock()
		defer mu.Unlock()
		return maps.Clone(times)
	}
}

func TestJobsRunWhenTheyAreDue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ran := timed(t, schedule.Clock{})
		s.Add(1, 1, time.Now().Add(time.Hour))
		s.Add(1, 2, time.Now().Add(time.Minute))
		s.Add(2, 3, time.Now().Add(-time.Minute))
		time.Sleep(2 * time.Hour)
		assert.Equal(t, map[int64]time.Duration{1: time.Hour, 2: time.Minute, 3: 0}, ran())
		assert.Zero(t, s.Pending())
	})
}

func TestAdvancingARunningClockLeavesItRunning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ran := timed(t, schedule.Clock{})
		s.Add(1, 1, time.Now().Add(time.Minute))
		s.Add(1, 2, time.Now().Add(time.Hour))
		require.NoError(t, s.Advance(t.Context(), 59*time.Minute))
		assert.Equal(t, map[int64]time.Duration{1: time.Minute}, ran())
		time.Sleep(time.Minute)
		assert.Equal(t, time.Hour, ran()[2])
	})
}

func TestASteppedClockIgnoresRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ran := timed(t, schedule.Clock{}.Stop())
		s.Add(1, 1, time.Now().Add(time.Second))
		s.Add(1, 2, time.Now().Add(time.Minute))
		time.Sleep(time.Hour)
		assert.Empty(t, ran())
		require.NoError(t, s.AdvanceToNext(t.Context()))
		assert.Equal(t, map[int64]time.Duration{1: time.Second}, ran())
	})
}

func TestAClockNeverGoesBackWhenItsModeChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stopped := schedule.Clock{Ahead: time.Hour}.Stop()
		assert.Equal(t, time.Hour, stopped.Start().Ahead)
		time.Sleep(2 * time.Hour)
		assert.Zero(t, stopped.Start())
	})
}

func TestALaneRunsALimitedNumberOfJobs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var started atomic.Int32
		s := schedule.New(schedule.Clock{}, func(ctx context.Context, _, _ int64) {
			started.Add(1)
			<-ctx.Done()
		}, keepNothing)
		for id := range int64(100) {
			s.Add(1, id, time.Now())
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		assert.ErrorIs(t, s.Advance(ctx, time.Hour), context.DeadlineExceeded, "the clock does not pass an unfinished job")
		s.Close()
		assert.Equal(t, int32(schedule.LaneWidth), started.Load())
	})
}

func TestTheClockDoesNotMoveUnlessItWasSaved(t *testing.T) {
	errFull := errors.New("the disk is full")
	clock := schedule.Clock{}.Stop()
	s := schedule.New(clock, nil, func(schedule.Clock) error { return errFull })
	assert.ErrorIs(t, s.Advance(t.Context(), time.Hour), errFull)
	assert.Equal(t, clock, s.Clock())
}
