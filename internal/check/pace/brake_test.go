package pace

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

const served = 1000

// drive sends requests as fast as the brake lets it, on a clock of its own, until enough have been served.
func drive(b *brake, turnsAway func(now time.Time) bool) (took time.Duration, refusals int) {
	start := time.Unix(0, 0)
	now := start
	for done := 0; done < served; {
		for pause := b.wait(now); pause > 0; pause = b.wait(now) {
			now = now.Add(pause)
		}
		sent := now
		if now = now.Add(200 * time.Microsecond); turnsAway(sent) {
			b.turnedAway(sent, now)
			refusals++
		} else {
			b.served()
			done++
		}
	}
	return now.Sub(start), refusals
}

// leakyBucket is nginx's limit_req with nodelay.
func leakyBucket(interval time.Duration, burst int) func(time.Time) bool {
	var emptyAt time.Time
	return func(now time.Time) bool {
		if emptyAt.Before(now) {
			emptyAt = now
		}
		if emptyAt.Sub(now) > time.Duration(burst)*interval {
			return true
		}
		emptyAt = emptyAt.Add(interval)
		return false
	}
}

func TestTheBrakeFindsALimitersPace(t *testing.T) {
	for _, interval := range []time.Duration{20 * time.Millisecond, 100 * time.Millisecond, 500 * time.Millisecond} {
		for _, burst := range []int{0, 5, 50} {
			var b brake
			took, refusals := drive(&b, leakyBucket(interval, burst))
			assert.Less(t, took, served*interval*5/4, "%s, burst %d", interval, burst)
			assert.Less(t, refusals, served/10, "%s, burst %d", interval, burst)
			assert.True(t, b.limited(), "%s, burst %d", interval, burst)
		}
	}
}

func TestTheBrakeDoesNotCrawlForFailuresThatNoPaceAvoids(t *testing.T) {
	for _, share := range []float64{0.01, 0.05, 0.1, 0.3, 0.5} {
		for seed := range uint64(20) {
			random := rand.New(rand.NewPCG(seed, 0))
			took, _ := drive(new(brake), func(time.Time) bool { return random.Float64() < share })
			assert.Less(t, took, 90*time.Second, "a share of %v, seed %d", share, seed)
		}
	}
}

func TestTheBrakeLetsGoAfterAnOutage(t *testing.T) {
	var b brake
	took, _ := drive(&b, func(now time.Time) bool { return now.Before(time.Unix(3, 0)) })
	assert.Less(t, took, 8*time.Second)
	assert.Zero(t, b.gap)
}

func TestPausesThatAreAskedForTogetherAreWaitedOnce(t *testing.T) {
	var b brake
	now := time.Unix(0, 0)
	assert.Equal(t, time.Second, b.asked(time.Second, now))
	assert.Equal(t, 2*time.Second, b.asked(3*time.Second, now))
	assert.Zero(t, b.asked(time.Second, now))
	assert.Equal(t, 3*time.Second, b.wait(now))
}
