package deliver

import (
	"fmt"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// Answer is a delivery and what came of it. Without a Response, Err says why; if that is nil too, we hung up.
type Answer struct {
	Delivery
	Draft    sender.Draft
	Request  *wire.Request
	Response *wire.Response
	Err      error
	// Hops are the redirects that were followed. Response and Err are those of the last.
	Hops []sender.Hop
	// SentAt is when the request began, by the clock that signs. Finished is by our own.
	SentAt, Finished time.Time
	// Leased marks an event that was turned away for as long as it was retried, and had never been acknowledged.
	Leased bool
	// CutOff marks a flood that the endpoint did not read to its end.
	CutOff bool
	// Copies are the answers to simultaneous copies that were told to come back. The provider goes by this one.
	Copies Answers
	// Blamed marks the requests that an outcome rests on.
	Blamed bool

	started time.Time
	entry   *ledger.Delivery
	// earlier is the failed attempt that this one retries.
	earlier *Answer
	// isFirst marks an event's first genuine delivery.
	isFirst bool
	// crowded marks one of many requests that were sent at once.
	crowded bool
	// wentOn marks a request that was redirected further than it takes to reach the application.
	wentOn bool
}

// About is the resource of the delivery's event.
func (a *Answer) About() *ledger.Resource { return a.Event.About() }

// Blame makes the answer part of the evidence for its check's outcome.
func (a *Answer) Blame() { a.Blamed = true }

// Status is 0 when there was no response.
func (a *Answer) Status() int {
	if a.Response == nil {
		return 0
	}
	return a.Response.Status
}

// Took is the time from the start of the request to the answer.
func (a *Answer) Took() time.Duration { return a.Finished.Sub(a.started) }

// Acknowledged applies the provider's rule for success.
func (a *Answer) Acknowledged() bool { return a.Response != nil && a.Draft.Profile.Accepts(a.Status()) }

// Unacknowledged is the opposite of Acknowledged.
func (a *Answer) Unacknowledged() bool { return !a.Acknowledged() }

// Final means that the provider sends the event no more.
func (a *Answer) Final() bool {
	return a.Acknowledged() || a.Response != nil && sender.EndsRetries(a.Draft.Profile.Retry, a.Response)
}

// Throttled means a 429.
func (a *Answer) Throttled() bool { return a.Status() == http.StatusTooManyRequests }

// Limited means a status that a rate limiter may have given.
func (a *Answer) Limited() bool { return pace.IsLimit(a.Status()) }

func (a *Answer) askedToWait() bool {
	if !a.Limited() {
		return false
	}
	_, named := wire.RetryAfter(a.Response.Header)
	return named
}

// FirstAttempt is the answer that this one's retries began with.
func (a *Answer) FirstAttempt() *Answer {
	for a.earlier != nil {
		a = a.earlier
	}
	return a
}

// Late means that the request arrived, and the provider's time-out passed.
func (a *Answer) Late() bool { return wire.IsTimeout(a.Err) && !wire.IsConnectFailure(a.Err) }

// Passing means a failure that may have nothing to do with this request, and that the provider retries.
func (a *Answer) Passing() bool {
	if a.Response == nil {
		return a.Err != nil && !wire.IsTimeout(a.Err) && !wire.IsTLS(a.Err)
	}
	return !a.Final() && (a.Status() >= http.StatusInternalServerError || a.Throttled() || a.Status() == http.StatusRequestTimeout)
}

// IsLike reports whether two deliveries are the same form of the same type of event.
func (a *Answer) IsLike(other *Answer) bool {
	return a.Form == other.Form && a.Event.Type == other.Event.Type
}

// Refused means a 4xx that speaks about this request.
func (a *Answer) Refused() bool { return a.Status()/100 == 4 && !a.Throttled() }

// Redirected means a redirect that the provider has not followed.
func (a *Answer) Redirected() bool { return a.Status()/100 == 3 && !a.Acknowledged() }

// FailedOnward means that the request that failed is one which a redirect led to, and not one that is known to have
// reached the application. Providers do not say how they make such requests, so theirs might not fail.
func (a *Answer) FailedOnward() bool { return a.wentOn && !a.Acknowledged() && !a.Redirected() }

// Onward says where the answer of a redirected request came from, and why that decides nothing.
func (a *Answer) Onward() string {
	last := a.Hops[len(a.Hops)-1]
	return fmt.Sprintf("That came from the %s of %.512q, to which a %d redirect led. %s may follow a redirect in another way, so this decides nothing. "+
		"Register a URL that answers by itself.", last.Method, redact.URL(last.URL), last.Status, a.Draft.Profile.Title)
}

// Unheard means that the request may never have reached the application, so nothing follows from it.
func (a *Answer) Unheard() bool {
	return a.Throttled() || a.Err != nil && (wire.IsTimeout(a.Err) || wire.IsConnectFailure(a.Err))
}

// Silence says why there is no response.
func (a *Answer) Silence() string {
	if a.Err == nil {
		return "the sender hung up"
	}
	return wire.Explain(a.Err)
}

// Result reads "answered 401" or "no answer: timed out".
func (a *Answer) Result() string {
	if a.Response == nil {
		return "no answer: " + a.Silence()
	}
	return fmt.Sprintf("answered %d", a.Status())
}

func (a *Answer) String() string { return a.Label + " (" + a.Result() + ")" }
