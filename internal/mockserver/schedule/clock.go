package schedule

import "time"

// Clock is a time that can be moved forward. Its zero value shows real time.
// Its JSON form is part of the database's format.
type Clock struct {
	// Ahead is the lead over real time of a clock that runs.
	Ahead time.Duration `json:"ahead,omitempty"`
	// StoppedAt, if set, is the reading of a clock that only moves in steps.
	StoppedAt time.Time `json:"stopped_at,omitzero"`
}

// Now reads the clock, to the microsecond.
func (c Clock) Now() time.Time {
	if c.Stepped() {
		return c.StoppedAt
	}
	return time.Now().Add(c.Ahead).UTC().Truncate(time.Microsecond)
}

// Stepped reports whether the clock stands still between steps.
func (c Clock) Stepped() bool { return !c.StoppedAt.IsZero() }

// Stop returns a stepped clock with the same reading.
func (c Clock) Stop() Clock { return Clock{StoppedAt: c.Now()} }

// Start returns a running clock that reads no earlier than this one.
func (c Clock) Start() Clock { return Clock{Ahead: c.Ahead}.movedTo(c.StoppedAt) }

// movedTo returns the clock set to t, unless that would turn it back.
func (c Clock) movedTo(t time.Time) Clock {
	switch now := c.Now(); {
	case !t.After(now):
		return c
	case c.Stepped():
		return Clock{StoppedAt: t}
	default:
		return Clock{Ahead: c.Ahead + t.Sub(now)}
	}
}
