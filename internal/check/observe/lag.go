package observe

import (
	"sync"
	"time"
)

// lagMeter keeps how far effects trail their answers.
type lagMeter struct {
	mu sync.Mutex
	// bound is the longest that an effect may have taken, which is never less than a probe's own time.
	bound time.Duration
	// late is the longest that one was seen to take.
	late time.Duration
}

func (m *lagMeter) record(lag time.Duration, late bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.bound = max(m.bound, lag); late {
		m.late = max(m.late, lag)
	}
}

func (m *lagMeter) longest() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.bound
}

func (m *lagMeter) observed() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.late
}
