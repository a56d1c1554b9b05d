package session

import (
	"slices"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// resource is something that events are about. The ledger has what was sent and seen; this has what the checks made of it.
type resource struct {
	id    string
	entry *ledger.Resource
	// origin is the reading before any event, and before the one that "no further effect" compares with.
	origin, before ledger.Reading

	// check is the id of the last check that sent something about it.
	check   string
	answers []*answer
	// everyday marks one plain event of the main type, with nothing else sent about it.
	everyday bool
	// control is an everyday event that was sent with nothing special before or beside it. What befalls it is chance.
	control bool
	// judged is set when its check has expected something of its effects.
	judged bool
	// repeated is set when an event was sent again on purpose, and badSignature when a request did not verify.
	repeated, badSignature bool
	// afterNonsense marks work that a queue may hold behind a signed body which the provider would never send.
	afterNonsense bool
	audited       bool
}

// resources are all that a session has sent something about.
type resources struct {
	mu       sync.Mutex
	list     []*resource
	nonsense bool
	// lastProvocation is when the last duplicate or forgery was sent.
	lastProvocation time.Time
}

func (rs *resources) all() []*resource {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	return slices.Clone(rs.list)
}

func (c *Case) newResource(id string, origin ledger.Reading) *resource {
	return &resource{id: id, entry: c.ledger.Open(origin), origin: origin, before: origin}
}

// enter puts a request into the ledger.
func (c *Case) enter(a *answer) {
	r := a.event.resource
	if r == nil {
		return
	}
	a.entry = c.ledger.Send(r.entry, ledger.Delivery{
		Event: a.event.entry, Standing: a.standing(), Label: a.label, Result: a.result(),
	})
	c.resources.mu.Lock()
	defer c.resources.mu.Unlock()
	switch {
	case r.check == "":
		c.resources.list, r.afterNonsense = append(c.resources.list, r), c.resources.nonsense
		r.everyday = a.standing() == ledger.Plain && a.event.everyday
		r.control = r.everyday && !a.event.provoked
	case a.tries == 0:
		r.everyday, r.control = false, false
		r.repeated = r.repeated || !a.isFirst && a.standing() != ledger.Forged
	}
	r.check, r.answers = c.check.ID, append(r.answers, a)
	r.badSignature = r.badSignature || a.hasBadSignature()
	if r.repeated || a.standing() == ledger.Forged {
		c.resources.lastProvocation = a.started
	}
	c.resources.nonsense = c.resources.nonsense || a.class == variation.BadBody
}

// judge notes that the check's own verdict rests on the effects of these events.
func (c *Case) judge(events []*event) {
	for _, e := range events {
		e.resource.judged = e.resource.judged || !c.inPremise
	}
}

// Shed frees the requests and answers so far. What the audit finds among them is then reported without its exchanges.
func (s *Session) Shed() {
	for _, r := range s.resources.all() {
		r.answers = nil
	}
}

func resourcesOf(events []*event) []*resource {
	resources := make([]*resource, len(events))
	for i, e := range events {
		resources[i] = e.resource
	}
	return resources
}
