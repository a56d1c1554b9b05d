package ledger

import (
	"slices"
	"strings"
)

// events are those that the endpoint may have acted on, oldest first. A delivery that
// failed or went unanswered counts too, since the work may have been done all the same.
func (r *Resource) events() (events []*Event) {
	for _, d := range r.deliveries {
		if d.Standing != Forged && !slices.Contains(events, d.Event) {
			events = append(events, d.Event)
		}
	}
	slices.SortStableFunc(events, func(a, b *Event) int { return a.Time.Compare(b.Time) })
	return events
}

func (r *Resource) acknowledged(e *Event) bool {
	return slices.ContainsFunc(r.deliveries, func(d *Delivery) bool { return d.Event == e && d.Acknowledged && d.Standing != Forged })
}

func (r *Resource) unfinished() bool {
	acknowledged := slices.DeleteFunc(r.events(), func(e *Event) bool { return !r.acknowledged(e) })
	return r.highest-r.Origin.Count < len(acknowledged)
}

// promised reports whether the endpoint took on an event in its everyday form.
func (r *Resource) promised(e *Event) bool {
	return slices.ContainsFunc(r.deliveries, func(d *Delivery) bool { return d.Event == e && d.Acknowledged && d.Standing == Plain })
}

// clean means that each event came once, later than the one before, and was acknowledged, and that nothing else came.
func (r *Resource) clean() bool {
	for i, d := range r.deliveries {
		if d.Standing == Forged || !d.Acknowledged || i > 0 && !d.Event.Time.After(r.deliveries[i-1].Event.Time) {
			return false
		}
	}
	return len(r.deliveries) > 0
}

// repeated reports whether any event came more than once.
func (r *Resource) repeated() bool {
	genuine := 0
	for _, d := range r.deliveries {
		if d.Standing != Forged {
			genuine++
		}
	}
	return genuine > len(r.events())
}

func (r *Resource) forged() bool {
	return slices.ContainsFunc(r.deliveries, func(d *Delivery) bool { return d.Standing == Forged })
}

// forgedApart reports a forgery of an event that never came genuinely. Only then is a surplus more likely its doing than a doubling.
func (r *Resource) forgedApart(genuine []*Event) bool {
	return slices.ContainsFunc(r.deliveries, func(d *Delivery) bool { return !slices.Contains(genuine, d.Event) })
}

// story names a sequence of kinds. Resources with one story must end alike, however their events arrived.
type story string

func storyOf(events []*Event) story {
	var text strings.Builder
	for _, e := range events {
		text.WriteString(e.Kind.Type + "\x00" + e.Kind.State + "\x00")
	}
	return story(text.String())
}

// storyAt is the story that a reading at rest belongs to. The deliveries up to then were clean, so each is an event.
func (r *Resource) storyAt(at rest) story {
	events := make([]*Event, at.events)
	for i := range events {
		events[i] = r.deliveries[i].Event
	}
	return storyOf(events)
}
