package session

import (
	"fmt"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// answer is a delivery and what came of it. Without a response, err says why; if that is nil too, we hung up.
type answer struct {
	delivery
	draft             sender.Draft
	request           *wire.Request
	response          *wire.Response
	err               error
	started, finished time.Time
	// sentAt is started by the clock that signs.
	sentAt time.Time
	entry  *ledger.Delivery
	// earlier is the failed attempt that this one retries.
	earlier *answer
	// isFirst marks an event's first genuine delivery.
	isFirst bool
	// crowded marks one of many requests that were sent at once.
	crowded bool
	// leased marks an event that was turned away for as long as it was retried.
	leased bool
	// blamed marks the requests that a failure rests on.
	blamed bool
}

// status is 0 when there was no response.
func (a *answer) status() int {
	if a.response == nil {
		return 0
	}
	return a.response.Status
}

func (a *answer) took() time.Duration { return a.finished.Sub(a.started) }

func (a *answer) acknowledged() bool { return a.response != nil && a.draft.Profile.Accepts(a.status()) }

// final means that the provider sends the event no more.
func (a *answer) final() bool {
	return a.acknowledged() || a.response != nil && sender.EndsRetries(a.draft.Profile.Retry, a.response)
}

func (a *answer) throttled() bool { return a.status() == http.StatusTooManyRequests }

func (a *answer) limited() bool { return isLimit(a.status()) }

func (a *answer) askedToWait() bool {
	if !a.limited() {
		return false
	}
	_, named := wire.RetryAfter(a.response.Header)
	return named
}

func (a *answer) firstAttempt() *answer {
	for a.earlier != nil {
		a = a.earlier
	}
	return a
}

func (a *answer) late() bool { return wire.IsTimeout(a.err) && !wire.IsConnectFailure(a.err) }

// passing means a failure that may have nothing to do with this request, and that the provider retries.
func (a *answer) passing() bool {
	if a.response == nil {
		return a.err != nil && !wire.IsTimeout(a.err) && !wire.IsTLS(a.err)
	}
	return !a.final() && (a.status() >= http.StatusInternalServerError || a.throttled() || a.status() == http.StatusRequestTimeout)
}

// isLike reports whether two deliveries are the same form of the same type of event.
func (a *answer) isLike(other *answer) bool {
	return a.form == other.form && a.event.Type == other.event.Type
}

// refused means a 4xx that speaks about this request.
func (a *answer) refused() bool { return a.status()/100 == 4 && !a.throttled() }

// unheard means that the request may never have reached the application, so nothing follows from it.
func (a *answer) unheard() bool {
	return a.throttled() || a.err != nil && (wire.IsTimeout(a.err) || wire.IsConnectFailure(a.err))
}

// down means that nothing answered, or only a proxy did.
func (a *answer) down() bool {
	return a.response == nil || a.status() >= http.StatusBadGateway && a.status() <= http.StatusGatewayTimeout
}

func (a *answer) silence() string {
	if a.err == nil {
		return "the sender hung up"
	}
	return wire.Explain(a.err)
}

// result reads "answered 401" or "no answer: timed out".
func (a *answer) result() string {
	if a.response == nil {
		return "no answer: " + a.silence()
	}
	return fmt.Sprintf("answered %d", a.status())
}

func (a *answer) String() string { return a.label + " (" + a.result() + ")" }

func where(answers []*answer, matches func(*answer) bool) (found []*answer) {
	for _, a := range answers {
		if matches(a) {
			found = append(found, a)
		}
	}
	return found
}

func unacknowledged(a *answer) bool { return !a.acknowledged() }

// blame marks the answers as the evidence for an outcome, and lists them for its message.
func blame(answers ...*answer) string {
	var items []string
	times := map[string]int{}
	for _, a := range answers {
		a.blamed = true
		if times[a.String()]++; times[a.String()] == 1 {
			items = append(items, a.String())
		}
	}
	for i, item := range items {
		if times[item] > 1 {
			items[i] = fmt.Sprintf("%s, %d times", item, times[item])
		}
	}
	return firstFew(items)
}

func deliveries(n int) string { return counted(n, "delivery", "deliveries") }
