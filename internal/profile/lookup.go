package profile

import (
	"fmt"
	"slices"
	"strings"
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
