package steps

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

const (
	// continueWait is how long a server gets to say that it has begun to read a body. Not all ever say so.
	continueWait = 2 * time.Second
	// outagesInARow are too many for chance, even where every third request fails.
	outagesInARow = 10
)

// floodMiB are the sizes that are tried. The first spares most endpoints the second,
// which is above any limit that a provider's events call for, with the sockets' buffers on top.
var floodMiB = []int{4, 48}

func robustnessSentences() []sentence {
	return []sentence{
		do("{count} forgeries arrive in a row", forgeInARow),
		ofAnswers("{events} (is|are) not locked out, but acknowledged and handled", notLockedOut),
		ofAnswers("no answer shows a stack trace", noStackTrace),

		do("a genuine event is delivered while a forgery is stuck in the middle of its body", deliverBesideStalled).forOneCheck(),
		ofAnswers("the genuine event is acknowledged without waiting for the forgery", notBlocked).forOneCheck(),

		do("a genuine event follows a request with each of these:", followEachWithGenuine).forOneCheck(),
		expect("none of those requests takes the endpoint down", survived).forOneCheck(),

		do("forgeries of up to 48 MiB arrive, with their length and in chunks", flood).forOneCheck(),
		ofAnswers("each gets the status 413, or is cut off before its end", floodsStopped).forOneCheck(),
	}
}

func forgeInARow(ctx context.Context, s *scene, in arguments) error {
	if err := (script.Declare{}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	err := s.Send(ctx, slices.Repeat([]deliver.Delivery{deliver.Forgery("a forgery", s.Focus[0])}, in.number(0))...)
	s.Remark("%s came first.", outcome.Counted(len(s.Answers), "forgery", "forgeries"))
	return err
}

// notLockedOut fails for a 4xx without asking for a control, since a lock-out would turn that away too.
func notLockedOut(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if refused := answers.Where(func(a *deliver.Answer) bool { return a.Status()/100 == 4 }); len(refused) > 0 {
		return "", outcome.Failed("A genuine event is acknowledged, whatever came before it.", "After the earlier requests from the same address, the endpoint turned away %s.", deliver.Blame(refused...)).Showing(ledger.Refused)
	}
	return handled(ctx, s, answers)
}

// stackTrace matches the frames that common runtimes print, also inside HTML or JSON.
var stackTrace = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(strings.Join([]string{
		`Traceback \(most recent call last\)`,
		`File (?:"|\\"|&quot;|&#34;)[^\n]{1,200}?\.py(?:"|\\"|&quot;|&#34;), line \d+`,
		`\bat [^\n]{0,200}?\.[cm]?[jt]s:\d+:\d+`,
		`goroutine \d+ \[`,
		`\.go:\d+ \+0x`,
		`\bat [\w.$/<>]+\([\w$]+\.(?:java|kt|scala):\d+\)`,
		`\.rb:\d+:in `,
		`#\d+ [^\n]{1,200}?\.php\(\d+\)`,
		`\.php(?:</b>)? on line`,
		`\.cs:line \d+`,
		`\bat (?:System|Microsoft)\.[\w.]+\(`,
	}, "|"))
})

func noStackTrace(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	holds := func(a *deliver.Answer) bool { return !a.Unheard() && !stackTrace().MatchString(textOf(a)) }
	if traces := answers.Where(func(a *deliver.Answer) bool { return !a.Unheard() && !holds(a) }); len(traces) > 0 {
		return "", outcome.Failed("No answer shows a stack trace.", "A stack trace is in the answer to %s.", deliver.Blame(traces...))
	}
	return besideControl("no stack trace", holds)(ctx, s, answers)
}

func deliverBesideStalled(ctx context.Context, s *scene, _ arguments) error {
	forged, err := newEvent(ctx, s)
	if err != nil {
		return err
	}
	genuine, err := newEvent(ctx, s)
	if err != nil {
		return err
	}
	// The interim answer shows that the server has taken the request up, so the next one cannot overtake it.
	forged.Dress.Header.Set("Expect", "100-continue")
	stuck, err := s.Courier.Hold(ctx, deliver.Forgery("a request that stalls in mid-body", forged), 0.5)
	if err != nil {
		return err
	}
	defer stuck.Close()
	stuck.SetDeadline(time.Now().Add(continueWait))
	_ = stuck.AwaitByte() // without an interim answer, the wait itself has given the server time

	// Waiting out the provider's whole time-out would add nothing: what counts is that the answer comes only on release.
	patience := min(s.Profile.Delivery.Timeout/2, max(s.Endpoint.Settle, time.Second)+4*s.Line.ResponseTime)
	release := time.AfterFunc(patience, stuck.Close)
	s.Introduce("", genuine)
	err = s.Send(ctx, deliver.Delivery{Label: "a genuine delivery", Event: genuine})
	if released := !release.Stop(); err == nil && released && s.Answers[0].Acknowledged() && s.Answers[0].Took() > patience/2 {
		s.heldUp = patience
	}
	return err
}

// notBlocked tells an endpoint that was blocked from one that is slow anyway.
func notBlocked(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if s.heldUp == 0 {
		return acknowledged(ctx, s, answers)
	}
	const tries = 3
	for range tries {
		control, err := s.Courier.Control(ctx)
		if err != nil {
			return "", err
		}
		if control.Took() < s.heldUp/2 {
			return "", outcome.Failed("A genuine event is answered while another request is stalled.",
				"There was no answer for %s, until the stalled request was dropped: %s.", s.heldUp.Round(time.Millisecond), deliver.Blame(answers...))
		}
	}
	return "", outcome.Undecided("The endpoint is too slow, with or without a stalled request, to tell whether one blocks it.")
}

// stumble is a malformed request, and the genuine delivery that failed after it.
type stumble struct {
	bad, after *deliver.Answer
	// cameBack marks a delivery that failed at first every time and then got through, as where a supervisor starts the endpoint again.
	cameBack bool
}

// followEachWithGenuine stops at the first stumble, so that a crash is pinned on its cause.
func followEachWithGenuine(ctx context.Context, s *scene, in arguments) (err error) {
	if _, err := s.Courier.Control(ctx); err != nil {
		return err
	}
	s.Answers = nil
	for _, v := range in.variations {
		for _, form := range v.Forms(s.Profile) {
			if s.stumble, err = followWithGenuine(ctx, s, deliver.InForm(v, form)); err != nil || s.stumble != nil {
				return err
			}
		}
	}
	return nil
}

func followWithGenuine(ctx context.Context, s *scene, malformed deliver.Delivery) (_ *stumble, err error) {
	var bad, after *deliver.Answer
	for range outagesInARow {
		if malformed.Event, err = s.Line.NewEvent(ctx, sender.EventSpec{}); err != nil {
			return nil, err
		}
		if bad, err = s.Courier.PastLimiter(ctx, malformed); err != nil || bad == nil {
			return nil, err
		}
		if after, err = s.Courier.SendFresh(ctx, "the next genuine delivery", sender.EventSpec{}); err != nil {
			return nil, err
		}
		// A refusal here is a lock-out, which is another check's finding.
		if !after.Acknowledged() && after.Status()/100 != 4 {
			return &stumble{bad: bad, after: after}, nil
		}
		if after = after.FirstAttempt(); !after.Passing() || after.Throttled() {
			s.Answers = append(s.Answers, bad)
			return nil, s.RequireHeard(bad)
		}
	}
	if after.Status() == http.StatusServiceUnavailable && bad.Refused() {
		s.Answers = append(s.Answers, bad)
		return nil, nil // the application answered, and the limiter had no room for the request straight after
	}
	return &stumble{bad: bad, after: after, cameBack: true}, nil
}

func survived(_ context.Context, s *scene, _ arguments) (string, error) {
	const expected = "The endpoint goes on accepting genuine events."
	switch fall := s.stumble; {
	case fall == nil && len(s.Answers) == 0:
		return "", script.ErrNothingSent
	case fall == nil:
		return fmt.Sprintf("The endpoint was still answering after %s.", outcome.Counted(len(s.Answers), "malformed request", "malformed requests")), s.RequireDiscernment()
	case fall.cameBack:
		return "", outcome.Failed(expected, "Each of %d times, %s was followed by %s. The endpoint came back afterwards.", outagesInARow, deliver.Blame(fall.bad), deliver.Blame(fall.after))
	default:
		return "", outcome.Failed(expected, "After %s, the endpoint failed %s.", deliver.Blame(fall.bad), deliver.Blame(fall.after))
	}
}

// flood sends forgeries of growing size in each framing, until one is stopped. It ends at one that is not.
func flood(ctx context.Context, s *scene, _ arguments) error {
	s.Answers = nil
	for _, chunked := range []bool{false, true} {
		a, err := floodUntilStopped(ctx, s, chunked)
		if err != nil {
			return err
		}
		if s.Answers = append(s.Answers, a); !wasStopped(a) {
			break
		}
	}
	return nil
}

func floodUntilStopped(ctx context.Context, s *scene, chunked bool) (a *deliver.Answer, err error) {
	framing := "with its length"
	if chunked {
		framing = "in chunks"
	}
	for _, size := range floodMiB {
		d := deliver.Delivery{Label: fmt.Sprintf("a forgery of %d MiB, sent %s", size, framing), Build: variation.WrongKey, Class: variation.Detour}
		if d.Event, err = s.Line.NewEvent(ctx, sender.EventSpec{}); err != nil {
			return nil, err
		}
		if a, err = s.Courier.Flood(ctx, d, size, chunked); err != nil {
			return nil, err
		}
		if err := s.RequireHeard(a); err != nil || wasStopped(a) {
			return a, err
		}
	}
	return a, nil
}

// wasStopped does not go by a refusal, since an endpoint that reads everything also refuses a forgery in the end.
// Some frameworks discard the rest before they answer 413, and a proxy reports a closed connection as 502.
func wasStopped(a *deliver.Answer) bool {
	return a.CutOff || a.Status() == http.StatusRequestEntityTooLarge || a.Status() == http.StatusBadGateway
}

func floodsStopped(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	var shown []string
	for _, a := range answers {
		if !wasStopped(a) {
			return "", outcome.Failed("The endpoint answers 413, or stops reading before the end.", "The endpoint read the whole of %s.", deliver.Blame(a))
		}
		shown = append(shown, fmt.Sprintf("The endpoint stopped %s.", a))
	}
	_, err := s.Courier.Control(ctx)
	return strings.Join(shown, " "), cmp.Or(err, s.RequireDiscernment())
}
