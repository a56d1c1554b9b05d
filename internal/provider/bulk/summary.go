package bulk

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
)

// Summary is how a run's events fared. Those cut off by cancellation are not counted.
type Summary struct {
	Sent         int
	Acknowledged int
	// Resent counts the requests that a reused connection dropped, and that went once more.
	Resent  int
	Elapsed time.Duration
	// Statuses counts the answers, and Failures the causes of getting none.
	Statuses map[int]int
	Failures map[string]int
	// Latency covers the answered events.
	Latency Histogram
	// Unreachable is set when connecting failed and nothing was ever answered.
	Unreachable error
}

func newSummary() *Summary {
	return &Summary{Statuses: map[int]int{}, Failures: map[string]int{}}
}

func (s *Summary) addAnswer(response *wire.Response, acknowledged bool) {
	s.Sent++
	s.Statuses[response.Status]++
	s.Latency.add(response.Duration)
	s.Unreachable = nil
	if acknowledged {
		s.Acknowledged++
	}
	if response.Resent {
		s.Resent++
	}
}

func (s *Summary) addFailure(err error) {
	s.Sent++
	s.Failures[wire.Explain(err)]++
	if len(s.Statuses) == 0 && wire.IsUnreachable(err) {
		s.Unreachable = err
	}
}

// Rate is events a second.
func (s *Summary) Rate() float64 {
	if s.Elapsed <= 0 {
		return 0
	}
	return float64(s.Sent) / s.Elapsed.Seconds()
}

// String lays the summary out for a terminal.
func (s *Summary) String() string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-14s%s\n", label, fmt.Sprintf(format, args...))
	}
	line("Sent", "%d in %s", s.Sent, Round(s.Elapsed))
	line("Rate", "%.1f a second", s.Rate())
	line("Acknowledged", "%d", s.Acknowledged)
	if s.Resent > 0 {
		line("Sent again", "%d, after a reused connection closed without an answer", s.Resent)
	}
	if len(s.Statuses) > 0 {
		at := func(percent int) time.Duration { return Round(s.Latency.Percentile(percent)) }
		line("Latency", "p50 %s  p90 %s  p95 %s  p99 %s  max %s", at(50), at(90), at(95), at(99), at(100))
	}
	for _, status := range slices.Sorted(maps.Keys(s.Statuses)) {
		line(fmt.Sprint("Status ", status), "%d", s.Statuses[status])
	}
	for _, cause := range slices.Sorted(maps.Keys(s.Failures)) {
		line("No answer", "%d: %s", s.Failures[cause], cause)
	}
	return text.String()
}

// Round keeps three significant digits.
func Round(d time.Duration) time.Duration {
	unit := time.Nanosecond
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit)
}
