package profile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

// WithPayloads returns a copy of the profile in which each given type of event has the template in the given file.
// A type that the profile lacks is added.
func (p *Profile) WithPayloads(files map[string]string) (*Profile, error) {
	if len(files) == 0 {
		return p, nil
	}
	changed := *p
	changed.Events, changed.origin.withoutPayloads = slices.Clone(p.Events), p.WithoutPayloads()
	for _, eventType := range slices.Sorted(maps.Keys(files)) {
		i := slices.Index(changed.EventTypes(), eventType)
		if i < 0 {
			i = len(changed.Events)
			changed.Events = append(changed.Events, Event{Type: eventType, ResourceFormat: p.Events[0].ResourceFormat, State: p.Events[0].State})
		}
		text, err := textfile.Read(files[eventType])
		if err != nil {
			return nil, err
		}
		event := &changed.Events[i]
		event.File, event.Body = files[eventType], p.normalise(string(text))
		if mistake := p.checkTemplate(*event); mistake != nil {
			return nil, mistake.in(event.File)
		}
	}
	// The user's templates may fix a state or a time, and checks that vary them would then judge nothing.
	if changed.firstUnordered() >= 0 {
		changed.Ordering = nil
	}
	if changed.firstRepeated() >= 0 {
		changed.Lifecycle = nil
	}
	return &changed, changed.seal()
}

// normalise undoes what editors do to a file, so that the same bytes are signed on every system.
func (p *Profile) normalise(template string) string {
	template = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(template)
	template = strings.TrimRight(template, " \t\n")
	return p.fillOptions(template, p.IsForm(template))
}

func (p *Profile) loadTemplates(read templateReader) error {
	for i := range p.Events {
		if err := p.loadTemplate(i, read); err != nil {
			return err
		}
	}
	if i := p.firstUnordered(); i >= 0 {
		return p.origin.errorf(at("ordering", i), "the payload of %s must hold {{state}} and a {{time:LAYOUT}}, or nothing shows its order", p.Ordering[i].Type)
	}
	if i := p.firstRepeated(); i >= 0 {
		return p.origin.errorf(at("lifecycle", i), "the payload of %s must hold {{state}}, or its events do not differ", p.Lifecycle[i].Type)
	}
	if p.Handshake == nil {
		return nil
	}
	p.Handshake.Body = p.normalise(p.Handshake.Body)
	if err := payload.Check(p.Handshake.Body); err != nil {
		return p.origin.errorf(at("handshake", "body"), "%v", err)
	}
	if !payload.Uses(p.Handshake.Body, "challenge") {
		return p.origin.errorf(at("handshake", "body"), "handshake.body must hold {{challenge}}")
	}
	return nil
}

func (p *Profile) loadTemplate(i int, read templateReader) error {
	event := &p.Events[i]
	if event.File == "" {
		event.Body = p.normalise(event.Body)
		if mistake := p.checkTemplate(*event); mistake != nil {
			return p.origin.errorf(at("events", i, "body"), "%s", mistake.cause)
		}
		return nil
	}
	text, name, err := read(event.File)
	if err != nil {
		return p.origin.errorf(at("events", i, "file"), "%v", err)
	}
	event.Body = p.normalise(string(text))
	if mistake := p.checkTemplate(*event); mistake != nil {
		return mistake.in(name)
	}
	return nil
}

// templateMistake is a fault of a template, on a line of it or, with line 0, of the whole.
type templateMistake struct {
	line  int
	cause string
}

func (m *templateMistake) in(file string) error {
	if m.line == 0 {
		return fmt.Errorf("%s: %s", file, m.cause)
	}
	return fmt.Errorf("%s:%d: %s", file, m.line, m.cause)
}

// checkTemplate renders a sample, and holds it against what the profile says of every body.
func (p *Profile) checkTemplate(event Event) *templateMistake {
	sample := payload.Values{
		EventID: payload.NewID(p.EventID.Format), EventType: event.Type,
		ResourceID: payload.NewID(event.ResourceFormat), State: event.State, Time: time.Now(),
	}
	idPlaceholder := "{{event_id}}"
	if p.EventID.IsResource {
		sample.EventID, idPlaceholder = sample.ResourceID, "{{resource_id}}"
	}
	body, err := payload.Render(event.Body, sample)
	if err != nil {
		mistake := &templateMistake{cause: err.Error()}
		if _, err := fmt.Sscanf(mistake.cause, "line %d:", &mistake.line); err == nil {
			_, mistake.cause, _ = strings.Cut(mistake.cause, ": ")
		}
		return mistake
	}
	switch {
	case !payload.Uses(event.Body, "resource_id"):
		return &templateMistake{cause: "the payload must hold {{resource_id}}, the id that the effect probe is asked about"}
	case !strings.Contains(strings.ToLower(p.ContentType()), "json"):
		return nil
	}
	if mistake := checkJSON(body); mistake != nil {
		return mistake
	}
	switch {
	case p.EventID.Field != "" && gjson.GetBytes(body, p.EventID.Field).String() != sample.EventID:
		return &templateMistake{cause: fmt.Sprintf("the payload must hold %s at %s, where %s puts the event's id", idPlaceholder, p.EventID.Field, p.Title)}
	case p.TypeField != "" && gjson.GetBytes(body, p.TypeField).String() != event.Type:
		return &templateMistake{cause: fmt.Sprintf("the payload must hold {{event_type}} or %q at %s", event.Type, p.TypeField)}
	}
	return nil
}

func checkJSON(body []byte) *templateMistake {
	var syntax *json.SyntaxError
	if err := json.Unmarshal(body, new(json.RawMessage)); !errors.As(err, &syntax) {
		return nil
	}
	line := 1 + bytes.Count(body[:max(syntax.Offset-1, 0)], []byte("\n"))
	return &templateMistake{line: line, cause: fmt.Sprintf("the payload is not JSON once its placeholders are filled in: %v", syntax)}
}

// firstUnordered finds a stage of Ordering whose body does not show both its state and its time, or returns -1.
func (p *Profile) firstUnordered() int {
	return slices.IndexFunc(p.Ordering, func(stage Stage) bool {
		event, _ := p.Event(stage.Type)
		return !event.HasState() || !payload.Uses(event.Body, "time:")
	})
}

// firstRepeated finds a stage of Lifecycle that nothing tells apart from an earlier one, or returns -1.
func (p *Profile) firstRepeated() int {
	for i, stage := range p.Lifecycle {
		event, _ := p.Event(stage.Type)
		sameType := func(other Stage) bool { return other.Type == stage.Type }
		if slices.ContainsFunc(p.Lifecycle[:i], sameType) && !event.HasState() {
			return i
		}
	}
	return -1
}
