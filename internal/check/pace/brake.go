package pace

import "time"

const (
	// limiterStreak requests that are turned away in a row suggest a rate limiter. Fewer are taken for chance.
	limiterStreak = 3
	// Each request of a streak doubles the pause, from firstPause up to maxGap.
	firstPause = 2 * time.Millisecond
	minGap     = 10 * time.Millisecond
	maxGap     = time.Second
	// calmSpell answers without a refusal suggest that the gap is wider than it need be.
	calmSpell = 25

	widen = 1.25
	// The gap narrows fast until the limiter is met again, since the streak may have been an outage.
	// Then it narrows slowly, unless the limiter stays away.
	narrowFast, narrowSlowly, narrowAgain = 0.7, 0.99, 0.9
	// A gap that has grown to futileGrowth times the streak's length is not helping. After maxFutile such tries, none is made.
	futileGrowth, maxFutile = 6, 2
)

// brake finds the pace that a rate limiter allows. Some, like nginx's, answer 503 and name no time,
// just as a busy application does. So the brake slows down only for as long as that helps.
// The caller brings the lock and the time.
type brake struct {
	gap, ceiling time.Duration
	narrow       float64
	futile       int
	// engaged is set once the endpoint has been taken for limited.
	engaged bool

	// streak counts the requests in a row that were turned away, and calm those that were not.
	streak, calm int
	streakBegan  time.Time
	// Refusals of requests that went out before reactedAt say nothing about the present pace.
	reactedAt, resumeAt, nextAt time.Time
}

// wait is how long the next request must be held back. If that is not at all, it takes its turn.
func (b *brake) wait(now time.Time) time.Duration {
	pause := max(b.resumeAt.Sub(now), b.nextAt.Sub(now))
	if pause <= 0 {
		b.nextAt = now.Add(b.gap)
	}
	return pause
}

// asked honours a pause that the endpoint named, and returns how much waiting that adds. The endpoint then sets the pace itself.
func (b *brake) asked(pause time.Duration, now time.Time) time.Duration {
	waiting := max(0, b.resumeAt.Sub(now))
	b.resumeAt = now.Add(max(pause, waiting))
	return max(0, pause-waiting)
}

// turnedAway takes a 429 or a 503 that names no time.
func (b *brake) turnedAway(sent, now time.Time) {
	if sent.Before(b.reactedAt) {
		return
	}
	if b.streak++; b.streak == 1 {
		b.streakBegan = now
	}
	b.reactedAt, b.calm = now, 0
	if until := now.Add(min(firstPause<<min(b.streak-1, 10), maxGap)); until.After(b.resumeAt) {
		b.resumeAt = until
	}
	if b.gap == 0 {
		return
	}
	b.gap, b.narrow = min(time.Duration(float64(b.gap)*widen), maxGap), narrowSlowly
	if b.gap > b.ceiling || b.gap == maxGap && b.streak == 1 {
		b.gap, b.futile = 0, b.futile+1
	}
}

// served takes any other answer, however old its request: a limiter that delays requests makes room as it serves them.
func (b *brake) served() {
	if b.calm++; b.calm > calmSpell {
		b.narrow = min(b.narrow, narrowAgain)
	}
	if b.gap == 0 && b.streak >= limiterStreak && b.futile < maxFutile {
		// The pauses double, so the limiter's interval is between the streak's length and twice that.
		b.gap = min(max(2*b.reactedAt.Sub(b.streakBegan), minGap), maxGap)
		b.ceiling, b.narrow, b.engaged = futileGrowth*b.gap, narrowFast, true
	} else if b.gap = time.Duration(float64(b.gap) * b.narrow); b.gap < time.Millisecond/2 {
		b.gap = 0
	}
	b.streak = 0
}

// limited reports whether slowing down was needed, and helped.
func (b *brake) limited() bool { return b.engaged && b.futile < maxFutile }
