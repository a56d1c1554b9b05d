// Package payload fills in payload templates. A template is text, and is never parsed
// and written again, so its whitespace, escapes and large numbers reach the wire unchanged.
package payload

import (
	"cmp"
	"fmt"
	"net/url"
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
	// Family decides the ids of {{shared_id:FORMAT}}: the resources of one family share them.
	Family string
	Time   time.Time
	// Form is set for a form-encoded body.
	Form bool
}

// roomForValues lets a typical body be rendered without growing its buffer.
const roomForValues = 256

// Render replaces each {{placeholder}} of the template. Values are escaped for a JSON string, or for a form.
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

// Uses reports whether a template has a placeholder that begins with the given text, such as "state" or "time:".
func Uses(template, placeholder string) bool {
	for _, opened := range strings.Split(template, "{{")[1:] {
		if strings.HasPrefix(strings.TrimSpace(opened), placeholder) {
			return true
		}
	}
	return false
}

func (v *Values) appendValue(body []byte, placeholder string) ([]byte, error) {
	value, err := v.lookUp(placeholder)
	if v.Form {
		return append(body, url.QueryEscape(value)...), err
	}
	return appendEscaped(body, value), err
}

func (v *Values) lookUp(placeholder string) (string, error) {
	switch placeholder {
	case "event_id":
		return v.EventID, nil
	case "event_type":
		return v.EventType, nil
	case "resource_id":
		return v.ResourceID, nil
	case "state":
		return v.State, nil
	case "challenge":
		return v.Challenge, nil
	}
	kind, argument, _ := strings.Cut(placeholder, ":")
	format, label, _ := strings.Cut(argument, ":")
	switch kind {
	case "time":
		text, err := AppendTime(nil, v.Time, argument)
		return string(text), err
	case "id":
		return derivedID(format, cmp.Or(v.ResourceID, v.Family), label) // a handshake has no resource
	case "shared_id":
		return derivedID(format, "family "+v.Family, label)
	case "unique_id":
		return derivedID(format, "event "+v.EventID+" of "+v.ResourceID, label)
	}
	return "", fmt.Errorf("unknown placeholder %.40q; use event_id, event_type, resource_id, state, challenge, time:LAYOUT, "+
		"id:FORMAT, shared_id:FORMAT or unique_id:FORMAT", placeholder)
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
