package wire

import (
	"errors"
	"net/http"
	"strconv"
	"time"
)

// maxRetryAfter is longer than any caller waits, and keeps sums of pauses from overflowing.
const maxRetryAfter = 24 * time.Hour

// RetryAfter is the pause that an answer's Retry-After asks for, in seconds or as a date, up to a day.
func RetryAfter(header http.Header) (pause time.Duration, named bool) {
	value := header.Get("Retry-After")
	// Out of range, ParseUint gives its largest value.
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter), true
	}
	if date, err := http.ParseTime(value); err == nil {
		return min(max(time.Until(date), 0), maxRetryAfter), true
	}
	return 0, false
}
