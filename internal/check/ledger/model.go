package ledger

import "slices"

// Model is what the run has shown of the endpoint's own way of handling events. Nothing is assumed
// about how much work a kind of event causes, or what its state is called: both are learnt
// from the resources with a clean history, and the others are held to that.
type Model struct {
	ledger *Ledger
	// worth is the work that one event causes by itself. A kind that never caused any is absent.
	worth   map[Kind]int
	endings map[story]*ending
}

// ending is what a story leads to when its events come once each, in order.
type ending struct {
	most   int
	states []string
}

// Breach is a reading that no correct endpoint would give.
type Breach struct {
	Symptom Symptom
	// Effects is the work that was seen, and Due what was allowed.
	Effects, Due int
	// State is the one that was seen, and DueState one that was allowed.
	State, DueState string
}

// Model learns from the readings so far.
func (l *Ledger) Model() *Model {
	l.mu.Lock()
	defer l.mu.Unlock()
	m := &Model{ledger: l, worth: map[Kind]int{}, endings: map[story]*ending{}}
	for _, r := range l.resources {
		m.learnWorth(r)
		for i, at := range r.rests {
			if i == 0 || r.rests[i-1].events != at.events {
				m.learnEnding(r, at)
			}
		}
	}
	// A state may move on by itself, as a job does. It may not move back.
	for _, r := range l.resources {
		for _, at := range r.rests {
			if !m.outdated(r.events(), at.State) {
				m.learnEnding(r, at)
			}
		}
	}
	return m
}

func (m *Model) learnWorth(r *Resource) {
	if !r.clean() && len(r.rests) == 0 || r.deliveries[0].Standing != Plain {
		return
	}
	count := 0
	if len(r.deliveries) == 1 {
		count = r.highest - r.Origin.Count
	} else if len(r.rests) > 0 && r.rests[0].events == 1 {
		count = r.rests[0].Count - r.Origin.Count
	}
	if m.ledger.Idempotent && len(r.deliveries) == 1 && m.ledger.worked(r) {
		count = 1
	}
	kind := r.deliveries[0].Event.Kind
	if known := m.worth[kind]; count > 0 && (known == 0 || count < known) {
		m.worth[kind] = count
	}
}

func (m *Model) learnEnding(r *Resource, at rest) {
	key := r.storyAt(at)
	if m.endings[key] == nil {
		m.endings[key] = &ending{}
	}
	end := m.endings[key]
	end.most = max(end.most, at.Count-r.Origin.Count)
	if !slices.Contains(end.states, at.State) {
		end.states = append(end.states, at.State)
	}
}

func (m *Model) endsIn(events []*Event, state string) bool {
	end := m.endings[storyOf(events)]
	return end != nil && slices.Contains(end.states, state)
}

// outdated reports whether a state is that of an event before the newest.
func (m *Model) outdated(events []*Event, state string) bool {
	for i := 1; i < len(events); i++ {
		if m.endsIn(events[:i], state) || m.endsIn(events[i-1:i], state) {
			return true
		}
	}
	return false
}

// Judge holds a resource's latest reading against its deliveries. It returns nil if a correct endpoint may give it.
func (m *Model) Judge(r *Resource) *Breach {
	m.ledger.mu.Lock()
	defer m.ledger.mu.Unlock()
	if len(r.deliveries) == 0 {
		return nil
	}
	events := r.events()
	b := &Breach{Effects: r.highest - r.Origin.Count, State: r.latest.State}
	most, bounded := m.most(r, events)
	switch {
	case len(events) == 0:
		if b.Effects == 0 && !m.tookForgedState(r) {
			return nil
		}
		b.Symptom = Admitted
	case bounded && b.Effects > most && r.forgedApart(events) && !r.repeated():
		b.Symptom, b.Due = Admitted, most
	case bounded && b.Effects > most && !m.ledger.Idempotent:
		b.Symptom, b.Due = Doubled, most
	case m.lost(r, events[len(events)-1]):
		b.Symptom, b.Due = Lost, 1
	case m.stale(r, events):
		b.Symptom, b.DueState = Stale, m.endings[storyOf(events)].states[0]
	default:
		return nil
	}
	return b
}

// tookForgedState asks for the very state that the forgery names, since a prepared resource may move on by itself.
func (m *Model) tookForgedState(r *Resource) bool {
	return r.latest.State != r.Origin.State &&
		slices.ContainsFunc(r.deliveries, func(d *Delivery) bool { return m.endsIn([]*Event{d.Event}, r.latest.State) })
}

// most allows each event its own work, or what the same story has caused in order. Skipping and coalescing stay below.
func (m *Model) most(r *Resource, events []*Event) (most int, bounded bool) {
	if len(events) == 1 && m.worth[events[0].Kind] > 0 {
		return m.worth[events[0].Kind], true
	}
	end := m.endings[storyOf(events)]
	if end == nil || !r.repeated() && !r.forged() {
		return 0, false
	}
	for _, e := range events {
		most += max(1, m.worth[e.Kind])
	}
	return max(most, end.most), true
}

// lost asks only for the newest event's work, since older ones may be skipped. After a restart the probe may have forgotten it.
func (m *Model) lost(r *Resource, newest *Event) bool {
	return !m.ledger.worked(r) && r.latest.State == r.Origin.State && m.worth[newest.Kind] > 0 &&
		r.promised(newest) && r.deliveries[0].restarts == m.ledger.restarts
}

func (m *Model) stale(r *Resource, events []*Event) bool {
	if r.orderIsHidden || m.endings[storyOf(events)] == nil || m.endsIn(events, r.latest.State) ||
		slices.ContainsFunc(events, func(e *Event) bool { return !r.acknowledged(e) }) {
		return false
	}
	if m.outdated(events, r.latest.State) {
		return true
	}
	// Any other state is wrong only if nothing but repeats can have brought it about.
	return !r.clean() && slices.ContainsFunc(r.rests, func(at rest) bool { return at.events == len(events) && at.restarts == m.ledger.restarts })
}

// Sight is whether a probe can show work that is done again.
type Sight int

// A probe over a row that is overwritten is Blind: it counts 1 however often the work runs.
const (
	Untested Sight = iota
	Blind
	Sighted
)

// Sight is Sighted if a count ever rose past the work of one event, and otherwise
// Blind if a second event that has work of its own left the count alone.
func (m *Model) Sight() Sight {
	m.ledger.mu.Lock()
	defer m.ledger.mu.Unlock()
	sight := Untested
	for _, r := range m.ledger.resources {
		single := 1
		for _, d := range r.deliveries {
			single = max(single, m.worth[d.Event.Kind])
		}
		if len(r.deliveries) > 1 && r.highest-r.Origin.Count > single {
			return Sighted
		}
		for i := 1; i < len(r.rests); i++ {
			if m.wentUncounted(r, r.rests[i-1], r.rests[i]) {
				sight = Blind
			}
		}
	}
	return sight
}

// wentUncounted leaves out an event that should have moved the state and did not: that one was dropped.
func (m *Model) wentUncounted(r *Resource, before, after rest) bool {
	earlier, later := r.deliveries[before.events-1].Event.Kind, r.deliveries[after.events-1].Event.Kind
	dropped := after.State == before.State && after.State != "" && earlier.State != later.State
	return after.events > before.events && m.worth[later] > 0 && before.Count > r.Origin.Count && after.Count <= before.Count && !dropped
}
