package calibrate

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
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

// diagnosis looks for the reason why genuine deliveries are refused, or have no effect.
type diagnosis struct{ *check.Case }

func refusedGenuine(format string, args ...any) *outcome.Outcome {
	return outcome.Failed("A genuine event is acknowledged.", format, args...).Showing(ledger.Refused)
}

// diagnose says why no genuine delivery is acknowledged. That is a failure only
// where the provider's own deliveries would fare no better than ours.
func (c diagnosis) diagnose(ctx context.Context, genuine *deliver.Answer) *outcome.Outcome {
	genuine.Blamed = true
	opening := c.quote(genuine)
	switch {
	case genuine.FailedOnward():
		return outcome.Undecided("%s %s", opening, genuine.Onward())
	case wire.IsUnreachable(genuine.Err):
		return outcome.Undecided("The first delivery got no answer: %s.", genuine.Silence())
	case genuine.Acknowledged():
		return c.tooLate(fmt.Sprintf("The endpoint answered a genuine event after %s", genuine.Took().Round(10*time.Millisecond)))
	case genuine.Redirected():
		return c.weighRedirect(opening, genuine)
	case genuine.Status()/100 == 2:
		return refusedGenuine("%s %s counts only %v as success.", opening, c.Profile.Title, c.Profile.Delivery.Success)
	}
	compared := deliver.Forgery("a forgery", nil)
	compared.Overtime = genuine.Overtime
	forged, err := c.try(ctx, candidate{Delivery: compared})
	if err != nil {
		return outcome.Of(err)
	}
	forged.Blamed = true
	alike := likeness(genuine) == likeness(forged)
	switch {
	case genuine.Late() && (forged.Response != nil || c.showsWork(ctx, genuine)):
		c.Line.Answered.Store(true)
		return c.tooLate("The endpoint took a genuine event and did not answer in " + genuine.Took().Round(time.Second/10).String())
	case genuine.Response == nil && forged.Response == nil:
		return outcome.Undecided("The first delivery got no answer: %s.", genuine.Silence())
	case alike && (genuine.Throttled() || isDown(genuine)):
		return outcome.Undecided("The endpoint is not available: it %s to the first genuine delivery.", genuine.Result())
	}
	if found := c.firstAccepted(ctx, c.otherSettings(genuine)); found != nil {
		return outcome.Undecided("%s It accepts %s. If that is how the provider sends to this endpoint, run again with %s.", opening, found.Label, found.setting)
	}
	// An endpoint that acknowledges forgeries would seem to accept every mistake.
	if !forged.Acknowledged() {
		if found := c.firstAccepted(ctx, c.mistakenSignatures()); found != nil {
			return refusedGenuine("%s It accepts a signature made %s, which is not how %s signs.", opening, found.Label, c.Profile.Title)
		}
	}
	return c.weighRefusal(opening, genuine, forged)
}

// weighRedirect tells a redirect that the provider would not follow from one that only the harness declines.
func (c diagnosis) weighRedirect(opening string, genuine *deliver.Answer) *outcome.Outcome {
	location := c.Redactor.Text(redact.URL(genuine.Response.Header.Get("Location")))
	if sender.IsFollowed(c.Profile, genuine.Status()) && len(genuine.Hops) < c.Profile.Delivery.Redirects {
		return outcome.Undecided("%s It redirects to %.512q. %s follows redirects, but the harness follows none that lacks a location, leaves HTTPS, "+
			"or leads to a host that %s does not name.", opening, location, c.Profile.Title, c.Setting(configkey.RedirectHosts))
	}
	return refusedGenuine("%s It redirects to %.512q, which is not followed for %s.", opening, location, c.Profile.Title)
}

// weighRefusal tells a fault of the signature from one of the content, by what a forgery gets.
func (c diagnosis) weighRefusal(opening string, genuine, forged *deliver.Answer) *outcome.Outcome {
	status := genuine.Status()
	switch {
	case likeness(genuine) != likeness(forged):
		return outcome.Undecided("%s A forgery gets another answer (%s), so the signature was accepted, and the endpoint failed on something after it. %s",
			opening, c.answerOf(forged), c.contentAdvice())
	case status == http.StatusUnauthorized || aboutSignature.Match(firstLines(genuine.Response.Body)):
		return refusedGenuine("%s A forgery gets the same answer, and none of the usual signing mistakes is accepted. "+
			"So the secret is probably wrong, or the endpoint expects another provider, or it refuses everything.", opening)
	case status == http.StatusForbidden:
		return refusedGenuine("%s A forgery gets the same answer. Either something before the handler turns both away, "+
			"such as CSRF protection or a login, or the two sides have different secrets.", opening)
	case status == http.StatusNotFound:
		return outcome.Undecided("%s A forgery gets the same answer. Check the URL's path. "+
			"If the endpoint only knows resources that it created, add %s or %s.", opening, c.Setting(configkey.PrepareURL), c.Setting(configkey.PrepareCmd))
	case status/100 == 4 && !slices.Contains(aboutContent, status):
		return refusedGenuine("%s A forgery gets the same answer, so the request is turned away before it is verified. "+
			"Check the URL, and what its route demands of a request.", opening)
	}
	return outcome.Undecided("%s A forgery gets the same answer, so nothing shows whether the signature or the content is at fault; the endpoint's log should. "+
		"If it is the signature, the two sides may have different secrets. %s",
		opening, c.contentAdvice())
}

func (c diagnosis) contentAdvice() string {
	option := ""
	if names := c.contentOptions(); len(names) > 0 {
		option = fmt.Sprintf("need another %s (%s), ", strings.Join(names, " or "), c.Setting(configkey.ProviderOptions))
	}
	return fmt.Sprintf("Our payload may %slack a field (%s), or name a resource that the endpoint does not know (%s) or tries to fetch from the provider.",
		option, c.Setting(configkey.Payloads), c.Setting(configkey.PrepareURL))
}

func (c diagnosis) tooLate(seen string) *outcome.Outcome {
	limit := c.Profile.Delivery.Timeout
	return outcome.Failed(fmt.Sprintf("A genuine event is acknowledged within %s.", limit),
		"%s, and %s waits for %s. The one before it timed out too.", seen, c.Profile.Title, limit).Showing(ledger.Late)
}

func (c diagnosis) showsWork(ctx context.Context, a *deliver.Answer) bool {
	seen, err := c.Prober.Look(ctx, a.About())
	return err == nil && c.Ledger.ShowsWork(a.About(), seen)
}

func (c diagnosis) quote(genuine *deliver.Answer) string {
	return fmt.Sprintf("A genuine %s event was not acknowledged (%s).", genuine.Event.Type, c.answerOf(genuine))
}

// answerOf reads like: answered 400, 'unknown account'.
func (c diagnosis) answerOf(a *deliver.Answer) string {
	if a.Response == nil {
		return a.Result()
	}
	if text := excerpt.Start(c.Redactor.Text(string(a.Response.Body))); text != "" {
		return fmt.Sprintf("%s, '%s'", a.Result(), text)
	}
	return a.Result()
}

// isDown means that nothing answered, or only a proxy did.
func isDown(a *deliver.Answer) bool {
	return a.Response == nil || a.Status() >= http.StatusBadGateway && a.Status() <= http.StatusGatewayTimeout
}

// firstLines leaves out the bulk of a debug page, whose source listing may hold any word.
func firstLines(body []byte) []byte { return body[:min(len(body), 300)] }

// likeness is equal for answers that say the same.
func likeness(a *deliver.Answer) string {
	if a.Response == nil {
		return a.Result()
	}
	return a.Result() + changing.ReplaceAllString(string(a.Response.Body), "")
}

// firstAccepted returns the first candidate that the endpoint acknowledges every time, or nil.
func (c diagnosis) firstAccepted(ctx context.Context, candidates []candidate) *candidate {
	for _, tried := range candidates {
		for n := 1; ; n++ {
			a, err := c.try(ctx, tried)
			if err != nil || a != nil && a.Unheard() {
				return nil
			}
			if a == nil || !a.Acknowledged() {
				break
			}
			if n == acceptedInARow {
				a.Blamed = true
				return &tried
			}
		}
	}
	return nil
}

// explainSilence says why no genuine event had an effect, as far as trying other settings can tell.
func (c diagnosis) explainSilence(ctx context.Context) error {
	c.Prober.Silent = true
	first := c.First.Answer
	opening := fmt.Sprintf("The effect probe never showed a genuine %s event within %s, although the endpoint %s.", first.Event.Type, c.Endpoint.Settle, first.Result())
	candidates, sent := c.otherSettings(first), map[string]*ledger.Resource{}
	for _, tried := range candidates {
		if a, err := c.try(ctx, tried); err == nil && a.Acknowledged() {
			sent[tried.setting] = a.About()
		}
	}
	deadline := time.Now().Add(min(c.Endpoint.Settle, time.Second))
	for _, tried := range candidates {
		if r := sent[tried.setting]; r != nil {
			if shown, _ := c.Prober.Await(ctx, r, deadline, c.Ledger.ShowsWork); shown && !c.showsWork(ctx, first) { // a broken probe is among the causes below
				return outcome.Undecided("%s It does act on %s. If that is how the provider sends to this endpoint, run again with %s.", opening, tried.Label, tried.setting)
			}
		}
	}
	broken := "is broken"
	if c.Endpoint.Effects.URL != "" {
		broken += " (a 404 from its URL counts as 0)"
	}
	return outcome.Undecided("%s Either the probe %s, or the endpoint ignored the event: it may have another secret, want other content (%s), "+
		"need the resource to exist (%s), or be slower (%s).",
		opening, broken, c.Setting(configkey.Payloads), c.Setting(configkey.PrepareURL), c.Setting(configkey.Settle))
}

// try sends a candidate on a new event. With no delivery acknowledged, there is no control to retry it beside.
func (c diagnosis) try(ctx context.Context, tried candidate) (*deliver.Answer, error) {
	spec := sender.EventSpec{Type: tried.eventType}
	e, err := c.Line.NewEvent(ctx, spec)
	if err == nil && tried.profile != nil {
		e, err = c.Line.RenderBy(tried.profile, spec, e.Trail)
	}
	if err != nil {
		return nil, err
	}
	e.MarkOdd(tried.Label)
	tried.Event = e
	return c.Courier.PastLimiter(ctx, tried.Delivery)
}
