package sender

import (
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/payload"
)

// text fills in one of the profile's header templates.
func (d *Draft) text(template, signature string) string {
	if !strings.Contains(template, "{") {
		return template
	}
	var buffer [256]byte
	return string(d.expand(buffer[:0], template, signature))
}

// expand appends a template with each {placeholder} filled in; signature stands for {digest} and
// {signatures}. It makes one pass, so a value that looks like a placeholder stays as it is.
func (d *Draft) expand(out []byte, template, signature string) []byte {
	for {
		text, opened, found := strings.Cut(template, "{")
		out = append(out, text...)
		if !found {
			return out
		}
		name, rest, closed := strings.Cut(opened, "}")
		if closed {
			if filled, known := d.appendValue(out, name, signature); known {
				out, template = filled, rest
				continue
			}
		}
		out, template = append(out, '{'), opened
	}
}

func (d *Draft) appendValue(out []byte, name, signature string) (filled []byte, known bool) {
	switch name {
	case "body":
		return append(out, d.Event.Body...), true
	case "digest", "signatures":
		return append(out, signature...), true
	case "timestamp":
		return append(out, d.Timestamp...), true
	case "nonce":
		return append(out, d.Nonce...), true
	case "event_id":
		return append(out, d.Event.ID...), true
	case "event_type":
		return append(out, d.Event.Type...), true
	case "retry_reason":
		return append(out, d.RetryReason...), true
	case "attempt":
		return strconv.AppendInt(out, int64(d.Attempt), 10), true
	case "retry_number":
		return strconv.AppendInt(out, int64(d.Attempt-1), 10), true
	case "attempts_left":
		return strconv.AppendInt(out, int64(max(len(d.Profile.Retry.Waits)+1-d.Attempt, 0)), 10), true
	case "first_attempt_unix":
		return strconv.AppendInt(out, d.FirstAttempt.Unix(), 10), true
	}
	layout, isTime := strings.CutPrefix(name, "event_time:")
	if !isTime {
		return out, false
	}
	filled, err := payload.AppendTime(out, d.Event.Time, layout)
	return filled, err == nil
}
