package session

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/excerpt"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// acceptedInARow deliveries are needed, since an endpoint that fails now and then could accept any variant by chance.
const acceptedInARow = 4

var (
	// changing matches the parts of an answer that differ from one request to the next: ids, times and digests.
	changing = regexp.MustCompile(`[\w+/=-]*\d[\w+/=-]*|[\w+/=-]{24,}`)
	// aboutSignature matches an answer that itself blames the signature.
	aboutSignature = regexp.MustCompile(`(?i)signature|hmac|secret|unauthori[sz]ed`)
	// aboutContent are the 4xx statuses that an endpoint gives to an event which it has verified and cannot use.
	aboutContent = []int{http.StatusBadRequest, http.StatusNotFound, http.StatusConflict, http.StatusGone, http.StatusUnprocessableEntity}
)

func refusedGenuine(format string, args ...any) *Outcome {
	return failed("A genuine event is acknowledged.", format, args...).showing(ledger.Refused)
}

// diagnose says why no genuine delivery is acknowledged. That is a failure only
// where the provider's own deliveries would fare no better than ours.
func (c *Case) diagnose(ctx context.Context, genuine *answer) *Outcome {
	genuine.blamed = true
	opening := c.quote(genuine)
	switch {
	case wire.IsUnreachable(genuine.err):
		return undecided("The endpoint could not be reached: %s.", genuine.silence())
	case genuine.acknowledged():
		return c.tooLate(fmt.Sprintf("The endpoint answered a genuine event after %s", genuine.took().Round(10*time.Millisecond)))
	case isRedirect(genuine):
		location, _ := clip(c.Redactor.Text(redact.URL(genuine.response.Header.Get("Location"))), maxHeaderBytes)
		return refusedGenuine("%s It redirects to %q, which is not followed for %s.", opening, location, c.Profile.Title)
	case genuine.status()/100 == 2:
		return refusedGenuine("%s %s counts only %v as success.", opening, c.Profile.Title, c.Profile.Delivery.Success)
	}
	compared := forgery
	compared.overtime = genuine.overtime
	forged, err := c.try(ctx, candidate{delivery: compared})
	if err != nil {
		return Broken(err)
	}
	forged.blamed = true
	alike := likeness(genuine) == likeness(forged)
	switch {
	case genuine.late() && (forged.response != nil || c.showsWork(ctx, genuine)):
		c.answered.Store(true)
		return c.tooLate("The endpoint took a genuine event and did not answer in " + genuine.took().Round(time.Second/10).String())
	case genuine.response == nil && forged.response == nil:
		return undecided("The endpoint could not be reached: %s.", genuine.silence())
	case alike && (genuine.throttled() || genuine.down()):
		return undecided("The endpoint is not available: it %s to the first genuine delivery.", genuine.result())
	}
	if found := c.firstAccepted(ctx, c.settings(genuine)); found != nil {
		return undecided("%s It accepts %s. If that is how the provider sends to this endpoint, run again with %s.", opening, found.label, found.flag)
	}
	// An endpoint that acknowledges forgeries would seem to accept every mistake.
	if !forged.acknowledged() {
		if found := c.firstAccepted(ctx, c.mistakenSignatures()); found != nil {
			return refusedGenuine("%s It accepts a signature made %s, which is not how %s signs.", opening, found.label, c.Profile.Title)
		}
	}
	return c.weighRefusal(opening, genuine, forged)
}

// weighRefusal tells a fault of the signature from one of the content, by what a forgery gets.
func (c *Case) weighRefusal(opening string, genuine, forged *answer) *Outcome {
	status := genuine.status()
	switch {
	case likeness(genuine) != likeness(forged):
		return undecided("%s A forgery gets another answer (%s), so the signature was accepted, and the endpoint failed on something after it. %s",
			opening, c.answerOf(forged), c.contentAdvice())
	case status == http.StatusUnauthorized || aboutSignature.Match(firstLines(genuine.response.Body)):
		return refusedGenuine("%s A forgery gets the same answer, and none of the usual signing mistakes is accepted. "+
			"So the secret is probably wrong, or the endpoint expects another provider, or it refuses everything.", opening)
	case status == http.StatusForbidden:
		return refusedGenuine("%s A forgery gets the same answer. Either something before the handler turns both away, "+
			"such as CSRF protection or a login, or the two sides have different secrets.", opening)
	case status == http.StatusNotFound:
		return undecided("%s A forgery gets the same answer. Check the URL's path. "+
			"If the endpoint only knows resources that it created, add --prepare-url or --prepare-cmd.", opening)
	case status/100 == 4 && !slices.Contains(aboutContent, status):
		return refusedGenuine("%s A forgery gets the same answer, so the request is turned away before it is verified. "+
			"Check the URL, and what its route demands of a request.", opening)
	}
	return undecided("%s A forgery gets the same answer, so nothing shows whether the signature or the content is at fault; the endpoint's log should. "+
		"If it is the signature, the two sides may have different secrets. %s",
		opening, c.contentAdvice())
}

func (c *Case) contentAdvice() string {
	option := ""
	if names := c.contentOptions(); len(names) > 0 {
		option = fmt.Sprintf("need another %s (--provider-options), ", strings.Join(names, " or "))
	}
	return "Our payload may " + option + "lack a field (--payloads), or name a resource that the endpoint does not know (--prepare-url) or tries to fetch from the provider."
}

func (c *Case) tooLate(seen string) *Outcome {
	limit := c.Profile.Delivery.Timeout
	return failed(fmt.Sprintf("A genuine event is acknowledged within %s.", limit),
		"%s, and %s waits for %s. The one before it timed out too.", seen, c.Profile.Title, limit).showing(ledger.Late)
}

func (c *Case) showsWork(ctx context.Context, a *answer) bool {
	seen, err := c.look(ctx, a.event.resource)
	return err == nil && c.worked(a.event.resource, seen)
}

func (c *Case) quote(genuine *answer) string {
	return fmt.Sprintf("A genuine %s event was not acknowledged (%s).", genuine.event.Type, c.answerOf(genuine))
}

// answerOf reads like: answered 400, 'unknown account'.
func (c *Case) answerOf(a *answer) string {
	if a.response == nil {
		return a.result()
	}
	if text := excerpt.Start(c.Redactor.Text(string(a.response.Body))); text != "" {
		return fmt.Sprintf("%s, '%s'", a.result(), text)
	}
	return a.result()
}

// firstLines leaves out the bulk of a debug page, whose source listing may hold any word.
func firstLines(body []byte) []byte { return body[:min(len(body), 300)] }

// likeness is equal for answers that say the same.
func likeness(a *answer) string {
	if a.response == nil {
		return a.result()
	}
	return a.result() + changing.ReplaceAllString(string(a.response.Body), "")
}

// firstAccepted returns the first candidate that the endpoint acknowledges every time, or nil.
func (c *Case) firstAccepted(ctx context.Context, candidates []candidate) *candidate {
	for _, tried := range candidates {
		for n := 1; ; n++ {
			a, err := c.try(ctx, tried)
			if err != nil || a != nil && a.unheard() {
				return nil
			}
			if a == nil || !a.acknowledged() {
				break
			}
			if n == acceptedInARow {
				a.blamed = true
				return &tried
			}
		}
	}
	return nil
}

// explainSilence says why no genuine event had an effect, as far as trying other settings can tell.
func (c *Case) explainSilence(ctx context.Context) error {
	c.probeSilent = true
	first := c.first.answer
	opening := fmt.Sprintf("The effect probe never showed a genuine %s event within %s, although the endpoint %s.", first.event.Type, c.Endpoint.Settle, first.result())
	candidates, sent := c.settings(first), map[string]*resource{}
	for _, tried := range candidates {
		if a, err := c.try(ctx, tried); err == nil && a.acknowledged() {
			sent[tried.flag] = a.event.resource
		}
	}
	deadline := time.Now().Add(min(c.Endpoint.Settle, time.Second))
	for _, tried := range candidates {
		if r := sent[tried.flag]; r != nil {
			if shown, _ := c.await(ctx, r, deadline, c.worked); shown && !c.showsWork(ctx, first) { // a broken probe is among the causes below
				return undecided("%s It does act on %s. If that is how the provider sends to this endpoint, run again with %s.", opening, tried.label, tried.flag)
			}
		}
	}
	broken := "is broken"
	if c.Endpoint.Effects.URL != "" {
		broken += " (a 404 from its URL counts as 0)"
	}
	return undecided("%s Either the probe %s, or the endpoint ignored the event: it may have another secret, want other content (--payloads), "+
		"need the resource to exist (--prepare-url), or be slower (--settle).", opening, broken)
}

// try sends a candidate on a new event. With no delivery acknowledged, there is no control to retry it beside.
func (c *Case) try(ctx context.Context, tried candidate) (*answer, error) {
	spec := sender.EventSpec{Type: tried.eventType}
	e, err := c.newEvent(ctx, spec)
	if err == nil && tried.profile != nil {
		e, err = c.renderBy(tried.profile, spec, e.resource)
	}
	if err != nil {
		return nil, err
	}
	e.makeUnusual(tried.label)
	tried.event = e
	return c.attemptPastLimiter(ctx, tried.delivery)
}
