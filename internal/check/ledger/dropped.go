package ledger

import (
	"slices"
	"time"
)

// Dropped reports whether a resource lacks work that the very same deliveries have caused for another,
// which ended in the right state. Their order is then not what left its state behind.
func (m *Model) Dropped(r *Resource) bool {
	m.ledger.mu.Lock()
	defer m.ledger.mu.Unlock()
	events := r.events()
	for i := 1; i < len(events); i++ {
		if events[i].Time.Sub(events[i-1].Time) < time.Second {
			return false // an endpoint may break such a tie by the ids, which differ from one resource to the next
		}
	}
	return r.unfinished() && slices.ContainsFunc(m.ledger.resources, func(twin *Resource) bool {
		return twin.highest-twin.Origin.Count > r.highest-r.Origin.Count && twin.isSentLike(r) && m.endsIn(events, twin.latest.State)
	})
}

// isSentLike reports whether two resources had the same story, delivered in the same way.
func (r *Resource) isSentLike(other *Resource) bool {
	ours, theirs := r.events(), other.events()
	return storyOf(ours) == storyOf(theirs) && slices.EqualFunc(r.deliveries, other.deliveries, func(a, b *Delivery) bool {
		return slices.Index(ours, a.Event) == slices.Index(theirs, b.Event) &&
			a.Standing == b.Standing && a.Acknowledged == b.Acknowledged && a.restarts == b.restarts
	})
}
