package steps

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

func deliverySentences() []sentence {
	return []sentence{
		do("{count} distinct events are delivered", deliverDistinct),
		do("a backlog of {count} events arrives at once", deliverBacklog),

		do("the run's first genuine event is delivered", recallFirstDelivery).forOneCheck(),
		ofAnswers("that first delivery is acknowledged within the provider's time-out", firstAcknowledged).forOneCheck(),
		ofAnswers("that first delivery meets no redirect that the provider would not follow", firstNotRedirected).forOneCheck(),

		ofAnswers("each type is acknowledged", typesAcknowledged).forOneCheck(),
		ofAnswers("each type that is named as having effects is handled", namedTypesHandled).forOneCheck(),

		do("the provider sends its signed challenge", sendChallenge).needing(requireHandshake).forOneCheck(),
		ofAnswers("the endpoint acknowledges it and sends the challenge back", challengeReturned).forOneCheck(),
	}
}

// deliverDistinct replaces an event that is refused by chance, which the audit reports.
func deliverDistinct(ctx context.Context, s *scene, in arguments) error {
	s.Answers = nil
	for range in.number(0) {
		a, err := s.Courier.SendFresh(ctx, "a genuine "+s.Line.MainType()+" event", sender.EventSpec{})
		if err != nil {
			return err
		}
		if s.Answers = append(s.Answers, a); !a.Acknowledged() {
			break
		}
	}
	s.Introduce("", s.Answers.Events()...)
	return nil
}

func deliverBacklog(ctx context.Context, s *scene, in arguments) (err error) {
	all := make([]deliver.Delivery, in.number(0))
	for i := range all {
		all[i].Label = fmt.Sprintf("event %d of the burst", i+1)
		if all[i].Event, err = newEvent(ctx, s); err != nil {
			return err
		}
	}
	s.Disturbed = true
	if s.Answers, err = s.Courier.Burst(ctx, all); err != nil {
		return err
	}
	s.Introduce("", s.Answers.Events()...)
	// Turning an event away loses nothing if the provider comes back.
	shed := s.Answers.Where(func(a *deliver.Answer) bool {
		return a.Passing() && (len(s.Profile.Retry.Waits) > 0 || a.Throttled() || wire.IsDropped(a.Err))
	})
	for _, a := range shed {
		retry, err := s.Courier.Send(ctx, s.Line.Again(a))
		if err != nil {
			return err
		}
		s.Answers[slices.Index(s.Answers, a)] = retry
	}
	if len(shed) > 0 {
		s.Remark("%s had to be retried: %s.", outcome.Counted(len(shed), "event", "events"), shed.Tally())
	}
	return nil
}

// recallFirstDelivery takes the delivery that calibration began with. Copies of it, and of what it was compared with, become this check's evidence.
func recallFirstDelivery(_ context.Context, s *scene, _ arguments) error {
	if s.First.Answer == nil {
		return s.Gate.Halted()
	}
	s.Answers = deliver.Answers{new(*s.First.Answer)}
	s.Courier.Sent = append(s.Courier.Sent, s.Answers...)
	for _, a := range s.First.Evidence {
		if a != s.First.Answer {
			s.Courier.Sent = append(s.Courier.Sent, new(*a))
		}
	}
	return nil
}

func firstAcknowledged(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if s.First.Diagnosis != nil {
		return "", s.First.Diagnosis
	}
	return acknowledged(ctx, s, answers)
}

func firstNotRedirected(_ context.Context, s *scene, answers deliver.Answers) (string, error) {
	switch {
	case s.First.Diagnosis != nil && s.First.Diagnosis.Status == report.Fail && answers[0].Redirected():
		return "", outcome.Failed("The URL answers by itself, or with a redirect that the provider follows.", "%s", s.First.Diagnosis.Observed).Showing(ledger.Refused)
	case s.First.Diagnosis != nil:
		return "", s.Gate.Halted()
	case len(answers[0].Hops) > 0:
		return "The endpoint redirects in a way that " + s.Profile.Title + " follows.", nil
	}
	return "The endpoint answered without a redirect.", nil
}

// typesAcknowledged is acknowledged for events of several types. Unless the user has named
// the types, nothing says that the provider would send any but the main one.
func typesAcknowledged(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	shown, err := acknowledged(ctx, s, answers)
	if err == nil || outcome.Of(err).Status != report.Fail || len(s.Endpoint.Events) > 0 ||
		answers.Where((*deliver.Answer).Unacknowledged)[0].Event.Type == s.Line.MainType() {
		return shown, err
	}
	return "", outcome.Undecided("%s That is a fault only if the endpoint subscribes to such events. Name the types that it does with %s.",
		err, s.Setting(configkey.Events)).Chance()
}

// namedTypesHandled looks for the effects of the types that the user says have some.
func namedTypesHandled(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	const shown = "The probe showed the work."
	if !s.Prober.Usable() {
		return "", nil
	}
	named := answers.Where(func(a *deliver.Answer) bool {
		return a.Event.Type == s.Line.MainType() || slices.Contains(s.Endpoint.Events, a.Event.Type)
	})
	if err := requireWork(ctx, s, named); err != nil || len(named) == len(answers) {
		return shown, err
	}
	// The others may be ignored, but the reader should learn which were.
	if err := s.Watcher.Snapshot(ctx, deliver.ResourcesOf(answers.Events())...); err != nil {
		return "", err
	}
	var ignored []string
	for _, e := range answers.Events() {
		if !e.Trail.Baseline.MovedFrom(e.Trail.Origin) {
			ignored = append(ignored, e.Type)
		}
	}
	if len(ignored) == 0 {
		return shown, nil
	}
	return fmt.Sprintf("These types had no effect, which fails only if %s names them: %s.", s.Setting(configkey.Events), strings.Join(ignored, ", ")), nil
}

func requireHandshake(t check.Terms) error {
	if t.Profile.Handshake == nil {
		return outcome.NotApplicable("%s has no handshake.", t.Profile.Title)
	}
	return nil
}

func sendChallenge(ctx context.Context, s *scene, _ arguments) error {
	handshake, challenge, err := s.Line.NewHandshake()
	if err != nil {
		return err
	}
	s.challenge = challenge
	return s.Send(ctx, deliver.Delivery{Label: "the challenge", Event: handshake})
}

func challengeReturned(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if err := requireAcknowledged(ctx, s, answers); err != nil {
		return "", err
	}
	if a := answers[0]; !returnsChallenge(a.Response.Body, s.challenge) {
		return "", outcome.Failed("The answer is the challenge, as text, as a form field or as a JSON field.", "The answer is something else: %s.", deliver.Blame(a))
	}
	return "The challenge was sent back.", nil
}

func returnsChallenge(body []byte, challenge string) bool {
	var object struct{ Challenge string }
	text := string(bytes.TrimSpace(body))
	return text == challenge || text == "challenge="+challenge || json.Unmarshal(body, &object) == nil && object.Challenge == challenge
}
