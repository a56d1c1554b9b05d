package dispatch

import (
	"bytes"
	"cmp"
	"encoding/json"
	"strings"
	"unicode"

	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	// longestLabel bounds ids, types and states, which go into headers and lists.
	longestLabel = 256
	// stateMarker stands for the state while its place in a template is looked for.
	stateMarker = "<the state>"
	// longestIndex bounds the arrays that a path may create: a gap is filled with nulls.
	longestIndex = 3
	// largestBody bounds what many such arrays add up to. It is above all that a request can spell out.
	largestBody = 4 << 20
)

// Field overrides one value of a JSON body.
type Field struct {
	// Path is keys and indexes joined by dots.
	Path  string
	Value json.RawMessage
}

// Firing describes an event. Whatever is left empty comes from the provider's profile.
type Firing struct {
	Provider string
	Spec     sender.EventSpec
	// Body, unless it is nil, is sent as it is, and Spec.Type need not be one that the profile knows.
	Body   []byte
	Fields []Field
	// EndpointID, if set, is the only endpoint that may get the event.
	EndpointID int64
}

func compose(p *profile.Profile, firing Firing) (sender.Event, error) {
	spec := firing.Spec
	if firing.Body != nil && spec.Type == "" && p.TypeField != "" {
		spec.Type = gjson.GetBytes(firing.Body, p.TypeField).String()
	}
	eventType := spec.Type
	if err := checkLabel("type", eventType); err != nil {
		return sender.Event{}, err
	}
	if _, err := p.Event(spec.Type); err != nil && spec.Type != "" {
		if firing.Body == nil {
			return sender.Event{}, Invalid("type", "%v", err)
		}
		spec.Type = ""
	}
	event, err := sender.NewEvent(p, spec)
	if err != nil {
		return event, err
	}
	if firing.Body != nil || len(firing.Fields) > 0 {
		if event, err = rewrite(p, event, firing); err != nil {
			return event, err
		}
	}
	if firing.Body == nil {
		err = checkIDs(p, event, spec)
	}
	event.Type = cmp.Or(eventType, event.Type)
	return event, cmp.Or(err,
		checkLabel("event_id", event.ID), checkLabel("resource_id", event.Resource), checkLabel("state", event.State))
}

// rewrite gives an event the user's body or fields. The id, resource and state that the user
// did not name are then read from the new body, so that headers and log agree with it.
func rewrite(p *profile.Profile, event sender.Event, firing Firing) (sender.Event, error) {
	body := event.Body
	if firing.Body != nil {
		body = firing.Body
	}
	body, err := setFields(body, firing.Fields)
	if err != nil {
		return event, err
	}
	marked, err := sender.NewEvent(p, sender.EventSpec{Type: event.Type, State: stateMarker})
	if err != nil {
		return event, err
	}
	inPlaceOf := func(value string) string {
		return gjson.GetBytes(body, pathOf(marked.Body, gjson.ParseBytes(marked.Body), value)).String()
	}
	event.Body = body
	event.Resource = cmp.Or(firing.Spec.Resource, inPlaceOf(marked.Resource))
	if p.EventID.Field != "" {
		event.ID = cmp.Or(firing.Spec.ID, gjson.GetBytes(body, p.EventID.Field).String(), event.ID)
	}
	if bytes.Contains(marked.Body, []byte(stateMarker)) {
		event.State = cmp.Or(firing.Spec.State, inPlaceOf(stateMarker))
	}
	return event, nil
}

// setFields leaves every other byte of the body as it is.
func setFields(body []byte, fields []Field) ([]byte, error) {
	if len(fields) > 0 && !json.Valid(body) {
		return nil, Invalid("fields", "they need a body that is JSON")
	}
	for _, field := range fields {
		path, ok := literalPath(field.Path)
		changed, err := body, error(nil)
		if ok {
			changed, err = sjson.SetRawBytes(body, path, field.Value)
		}
		if !ok || err != nil {
			return nil, Invalid("fields", "%.60q is not a place in the body; join keys and indexes with dots, as in data.items.0.id", field.Path)
		}
		if body = changed; len(body) > largestBody {
			return nil, Invalid("fields", "they make the body larger than the limit of %d MiB", largestBody>>20)
		}
	}
	return body, nil
}

// literalPath escapes all that sjson would take for a query.
func literalPath(path string) (escaped string, ok bool) {
	keys := strings.Split(path, ".")
	for i, key := range keys {
		if key == "" || len(key) > longestIndex && strings.Trim(key, "0123456789") == "" {
			return "", false
		}
		keys[i] = gjson.Escape(key)
	}
	return strings.Join(keys, "."), len(path) <= longestLabel
}

// pathOf returns the path of the first scalar under node that equals value, or "".
func pathOf(document []byte, node gjson.Result, value string) (path string) {
	if !node.IsObject() && !node.IsArray() {
		if node.String() == value {
			return node.Path(string(document))
		}
		return ""
	}
	node.ForEach(func(_, child gjson.Result) bool {
		path = pathOf(document, child, value)
		return path == ""
	})
	return path
}

// checkIDs notices a chosen id that spoils the body, where the provider writes that id as a bare number.
func checkIDs(p *profile.Profile, event sender.Event, spec sender.EventSpec) error {
	if spec.Resource == "" && spec.ID == "" || json.Valid(event.Body) {
		return nil
	}
	usual, err := sender.NewEvent(p, sender.EventSpec{Type: spec.Type})
	if err != nil || !json.Valid(usual.Body) {
		return err
	}
	if spec.Resource == "" {
		return Invalid("event_id", "%s writes it as a number, such as %s", p.Title, usual.ID)
	}
	return Invalid("resource_id", "%s writes it as a number, such as %s", p.Title, usual.Resource)
}

func checkLabel(field, value string) error {
	if len(value) > longestLabel || strings.ContainsFunc(value, unicode.IsControl) {
		return Invalid(field, "it must be one line of at most %d bytes", longestLabel)
	}
	return nil
}
