package probe

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/excerpt"
)

// parseEffect reads `2` or `{"count": 2, "state": "done"}`. Nothing else is
// guessed at: a wrong 0 would pass for proof that a forgery had no effect.
func parseEffect(answer string) (harness.Effect, error) {
	answer = trimAnswer(answer)
	if answer == "" {
		return harness.Effect{}, nil
	}
	if count, ok := parseCount(scalar([]byte(answer))); ok {
		return harness.Effect{Count: count}, nil
	}
	fields := objectFields(answer)
	if count, ok := parseCount(scalar(fields["count"])); ok {
		return harness.Effect{Count: count, State: scalar(fields["state"])}, nil
	}
	return harness.Effect{}, fmt.Errorf(`answered '%s', which is not a count like 2 or {"count": 2, "state": "done"}`, excerpt.Start(answer))
}

func parseCount(text string) (int, bool) {
	count, err := strconv.ParseUint(text, 10, 31)
	return int(count), err == nil
}

func trimAnswer(answer string) string {
	return strings.TrimSpace(strings.TrimPrefix(answer, "\ufeff"))
}

// objectFields returns nil for anything but a JSON object.
func objectFields(answer string) map[string]json.RawMessage {
	var fields map[string]json.RawMessage
	if json.Unmarshal([]byte(answer), &fields) != nil {
		return nil
	}
	return fields
}

// scalar returns the content of a JSON string, "" for null, and anything else as it is written.
// Database drivers often turn a 64-bit count or id into a string.
func scalar(raw []byte) string {
	var text string
	if json.Unmarshal(raw, &text) == nil {
		return text
	}
	return string(raw)
}
