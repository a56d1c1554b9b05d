// Package payload fills in payload templates. A template is text, and is never parsed
// and written again, so its whitespace, escapes and large numbers reach the wire unchanged.
package payload

import (
	"fmt"
	"strings"
	"time"
)

// Values are what the placeholders of a template stand for.
type Values struct {
	EventID    string
	EventType  string
	ResourceID string
	State      string
	Challenge  string
	// Family decides the ids of {{id:FORMAT}}: events of one family share them.
	Family string
	Time   time.Time
}

// roomForValues lets a typical body be rendered without growing its buffer.
const roomForValues = 256

// Render replaces each {{placeholder}} of the template. Values are escaped for a JSON string.
func Render(template string, v Values) ([]byte, error) {
	body := make([]byte, 0, len(template)+roomForValues)
	for rest := template; ; {
		text, opened, found := strings.Cut(rest, "{{")
		body = append(body, text...)
		if !found {
			return body, nil
		}
		placeholder, after, closed := strings.Cut(opened, "}}")
		if !closed {
			return nil, fmt.Errorf("line %d: {{ is never closed", lineBefore(template, opened))
		}
		var err error
		if body, err = v.appendValue(body, strings.TrimSpace(placeholder)); err != nil {
			return nil, fmt.Errorf("line %d: %w", lineBefore(template, opened), err)
		}
		rest = after
	}
}

// Check reports the first placeholder of the template that Render would refuse.
func Check(template string) error {
	_, err := Render(template, Values{})
	return err
}

func (v *Values) appendValue(body []byte, placeholder string) ([]byte, error) {
	switch placeholder {
	case "event_id":
		return appendEscaped(body, v.EventID), nil
	case "event_type":
		return appendEscaped(body, v.EventType), nil
	case "resource_id":
		return appendEscaped(body, v.ResourceID), nil
	case "state":
		return appendEscaped(body, v.State), nil
	case "challenge":
		return appendEscaped(body, v.Challenge), nil
	}
	if layout, ok := strings.CutPrefix(placeholder, "time:"); ok {
		return AppendTime(body, v.Time, layout)
	}
	if argument, ok := strings.CutPrefix(placeholder, "id:"); ok {
		format, label, _ := strings.Cut(argument, ":")
		id, err := derivedID(format, v.Family, label)
		return appendEscaped(body, id), err
	}
	return nil, fmt.Errorf("unknown placeholder %.40q; use event_id, event_type, resource_id, state, challenge, time:LAYOUT or id:FORMAT", placeholder)
}

// appendEscaped escapes only what JSON demands, so that an id appears verbatim wherever it can.
func appendEscaped(body []byte, value string) []byte {
	for i := range len(value) {
		switch c := value[i]; {
		case c == '"' || c == '\\':
			body = append(body, '\\', c)
		case c < ' ':
			body = fmt.Appendf(body, `\u%04x`, c)
		default:
			body = append(body, c)
		}
	}
	return body
}

// lineBefore is the number of the line on which the template's tail begins.
func lineBefore(template, tail string) int {
	return 1 + strings.Count(template[:len(template)-len(tail)], "\n")
}
