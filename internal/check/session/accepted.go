package session

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/report"
)

var errNothingSent = errors.New("the scenario has delivered nothing yet")

// requireHeard ends a check whose requests may not have reached the application.
func requireHeard(answers []*answer) error {
	if len(answers) == 0 {
		return errNothingSent
	}
	if unheard := where(answers, (*answer).unheard); len(unheard) > 0 {
		advice := "Run the check again when the endpoint answers in time."
		if unheard[0].throttled() {
			advice = "Lower --rate, or lift the rate limit for this test."
		}
		return undecided("A rate limit or a missing answer decides nothing: %s. %s", blame(unheard...), advice).chance()
	}
	return nil
}

// requireAcknowledged fails for an answer that the provider would not count, if a plain delivery still gets one that it would.
func (c *Case) requireAcknowledged(ctx context.Context) error {
	if len(c.answers) == 0 {
		return errNothingSent
	}
	missed := where(c.answers, unacknowledged)
	if len(missed) == 0 {
		return nil
	}
	if _, err := c.control(ctx); err != nil {
		return err
	}
	own := where(missed, func(a *answer) bool { return !a.throttled() && !a.leased })
	if len(own) == 0 {
		return cmp.Or(requireHeard(missed), error(c.stillTurnedAway(missed[0])))
	}
	symptom := ledger.Refused
	if own[0].late() {
		symptom = ledger.Late
	}
	return failed(fmt.Sprintf("A success status within %s.", c.Profile.Delivery.Timeout), "Not acknowledged: %s.", blame(own...)).showing(symptom)
}

func (c *Case) stillTurnedAway(last *answer) *Outcome {
	return undecided("No retry was acknowledged, the last being %s. "+
		"If the endpoint holds a lease on unfinished events, set --settle above its length.", blame(last))
}

// foundAcknowledged gives credit for acknowledgements only if something tells them from an endpoint that accepts everything.
func (c *Case) foundAcknowledged(answers ...*answer) error {
	if cause := c.mayAcceptEverything(); cause != nil {
		return cause
	}
	var slowest time.Duration
	for _, a := range answers {
		slowest = max(slowest, a.took())
	}
	c.found("%s acknowledged within %s.", deliveries(len(answers)), (slowest + time.Millisecond - 1).Truncate(time.Millisecond))
	return nil
}

// ExpectAcknowledged holds the latest deliveries to the provider's rule for success.
func (c *Case) ExpectAcknowledged(ctx context.Context) error {
	if err := c.requireAcknowledged(ctx); err != nil {
		return err
	}
	return c.foundAcknowledged(c.answers...)
}

// ExpectHandled is ExpectAcknowledged and, where there is a probe, an effect for each event.
func (c *Case) ExpectHandled(ctx context.Context) error {
	if err := c.excuseExtraField(ctx); err != nil {
		return err
	}
	if err := c.ExpectAcknowledged(ctx); err != nil {
		return c.unlessDelayed(err)
	}
	return c.unlessDelayed(c.expectWork(ctx, c.answers))
}

func (c *Case) expectWork(ctx context.Context, answers []*answer) error {
	if c.noProbe() != nil {
		return nil
	}
	lost, err := c.lacking(ctx, resourcesOf(eventsOf(answers)), c.worked)
	if err != nil {
		return err
	}
	if ignored := where(answers, func(a *answer) bool { return slices.Contains(lost, a.event.resource) }); len(ignored) > 0 {
		outcome := failed("Each event has an effect.", "Acknowledged, but with no effect: %s.", blame(ignored...))
		outcome.awaitsOnly = true
		return c.awaiting(outcome, eventsOf(ignored), c.worked)
	}
	c.found("The probe showed the work.")
	return nil
}

// ExpectTypesAcknowledged is ExpectAcknowledged for events of several types. Unless the user has named
// the types, nothing says that the provider would send any but the main one.
func (c *Case) ExpectTypesAcknowledged(ctx context.Context) error {
	err := c.ExpectAcknowledged(ctx)
	missed := where(c.answers, unacknowledged)
	outcome, ok := errors.AsType[*Outcome](err)
	if !ok || outcome.Status != report.Fail || len(c.Endpoint.Events) > 0 || missed[0].event.Type == c.mainType() {
		return err
	}
	return undecided("%s That is a fault only if the endpoint subscribes to such events. Name the types that it does with --events.", outcome.Observed).chance()
}

// ExpectNamedTypesHandled looks for the effects of the types that the user says have some.
func (c *Case) ExpectNamedTypesHandled(ctx context.Context) error {
	named := where(c.answers, func(a *answer) bool {
		return a.event.Type == c.mainType() || slices.Contains(c.Endpoint.Events, a.event.Type)
	})
	findings := c.findings
	if err := c.expectWork(ctx, named); err != nil || c.noProbe() != nil || len(named) == len(c.answers) {
		return err
	}
	// The others may be ignored, but the reader should learn which were.
	if err := c.snapshot(ctx, resourcesOf(eventsOf(c.answers))...); err != nil {
		return err
	}
	var ignored []string
	for _, e := range eventsOf(c.answers) {
		if !moved(e.resource.origin, e.resource.before) {
			ignored = append(ignored, e.Type)
		}
	}
	if len(ignored) > 0 {
		c.findings = findings
		c.found("These types had no effect, which fails only if --events names them: %s.", strings.Join(ignored, ", "))
	}
	return nil
}

// excuseExtraField drops the deliveries that were turned away only because their odd text needed a field of its own.
// Refusing unknown fields is a finding of its own, at a lower level.
func (c *Case) excuseExtraField(ctx context.Context) error {
	const plainField = "an unknown field"
	needsField := func(a *answer) bool {
		return a.label != plainField && !a.acknowledged() && bytes.Contains(a.request.Body, []byte(variation.ExtraField))
	}
	if !slices.ContainsFunc(c.answers, needsField) {
		return nil
	}
	answers := c.answers
	if err := c.DeliverEach(ctx, plainField); err != nil {
		return err
	}
	strict := !c.answers[0].acknowledged() && !c.answers[0].unheard()
	if c.answers = answers; !strict {
		return nil
	}
	if _, err := c.control(ctx); err != nil {
		return err
	}
	if c.answers = slices.DeleteFunc(answers, needsField); len(c.answers) == 0 {
		return notApplicable("This payload has no field for such a value, and the endpoint refuses fields that it does not know.")
	}
	c.found("Forms that need a field of their own were left out, since the endpoint refuses unknown fields.")
	return nil
}

// ExpectStatus holds the latest answers to one status.
func (c *Case) ExpectStatus(want int) error {
	return c.expectEach(fmt.Sprintf("the status %d", want), func(a *answer) bool { return a.status() == want })
}

// ExpectText looks for a text in the body of each of the latest answers.
func (c *Case) ExpectText(want string) error {
	return c.expectEach(fmt.Sprintf("an answer that contains %q", want), func(a *answer) bool {
		return a.response != nil && strings.Contains(string(a.response.Body), want)
	})
}

func (c *Case) expectEach(wanted string, holds func(*answer) bool) error {
	if wrong := where(c.answers, func(a *answer) bool { return !holds(a) && !a.unheard() }); len(wrong) > 0 {
		return failed("Each delivery gets "+wanted+".", "Not so for %s.", blame(wrong...)).showing(wrongAnswer(wrong[0]))
	}
	if len(c.answers) == 0 || slices.ContainsFunc(c.answers, func(a *answer) bool { return !holds(a) }) {
		return requireHeard(c.answers)
	}
	c.found("%s got %s.", deliveries(len(c.answers)), wanted)
	return nil
}

// wrongAnswer is the symptom of an answer that is not the expected one.
func wrongAnswer(a *answer) ledger.Symptom {
	switch genuine := a.class == variation.Harmless; {
	case genuine && !a.acknowledged():
		return ledger.Refused
	case !genuine && a.acknowledged():
		return ledger.Admitted
	}
	return ledger.Misanswered
}

// AcceptedEvent begins a scenario with a genuine delivery that was acknowledged and, if that can be seen, handled.
func (c *Case) AcceptedEvent(ctx context.Context) error { return c.accept(ctx, sender.EventSpec{}) }

// HandledEvent is AcceptedEvent for a scenario that is about effects.
func (c *Case) HandledEvent(ctx context.Context) error {
	if err := c.requireProbe(); err != nil {
		return err
	}
	return c.AcceptedEvent(ctx)
}

func (c *Case) accept(ctx context.Context, spec sender.EventSpec) error {
	e, err := c.newEvent(ctx, spec)
	if err != nil {
		return err
	}
	c.focusOn(e)
	if err := c.Deliver(ctx); err != nil {
		return err
	}
	if err := c.premise(func() error { return c.ExpectHandled(ctx) }); err != nil || c.noProbe() != nil {
		return err
	}
	return c.snapshot(ctx, e.resource)
}
