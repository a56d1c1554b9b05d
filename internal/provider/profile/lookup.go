package profile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/payload"
)

// Event finds a type of event.
func (p *Profile) Event(eventType string) (Event, error) {
	for _, event := range p.Events {
		if event.Type == eventType {
			return event, nil
		}
	}
	return Event{}, fmt.Errorf("%s has no event type %q (it has %s)", p.Name, eventType, strings.Join(p.EventTypes(), ", "))
}

// EventTypes lists the types of event, the main one first.
func (p *Profile) EventTypes() []string {
	types := make([]string, len(p.Events))
	for i, event := range p.Events {
		types[i] = event.Type
	}
	return types
}

// HasState reports whether the payload shows the state that it is given.
func (e Event) HasState() bool { return payload.Uses(e.Body, "state") }

// ContentType is that of every delivery.
func (p *Profile) ContentType() string {
	for _, header := range p.Headers {
		if strings.EqualFold(header.Name, "Content-Type") {
			return header.Value
		}
	}
	return ""
}

// IsForm reports whether a body, or its template, is form-encoded. Some providers send JSON under that content type.
func (p *Profile) IsForm(body string) bool {
	body = strings.TrimSpace(body)
	isJSON := strings.HasPrefix(body, "[") || strings.HasPrefix(body, "{") && !strings.HasPrefix(body, "{{")
	return !isJSON && strings.Contains(strings.ToLower(p.ContentType()), "x-www-form-urlencoded")
}

// Accepts reports whether the provider takes a status as an acknowledgement.
func (p *Profile) Accepts(status int) bool {
	if len(p.Delivery.Success) > 0 {
		return slices.Contains(p.Delivery.Success, status)
	}
	return status >= 200 && status <= 299
}

// HasEventID reports whether deliveries carry something to deduplicate on.
func (p *Profile) HasEventID() bool {
	return p.EventID.Header != "" || p.EventID.Field != ""
}

// Level is the provider's own level for a check, or "" where the suite's default holds.
func (p *Profile) Level(checkID string) string {
	if level, ok := p.Levels[checkID]; ok {
		return level
	}
	group, _, _ := strings.Cut(checkID, ".")
	return p.Levels[group]
}
