package steps

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

func nonceSentences() []sentence {
	return []sentence{
		ofProvider("the provider sends a nonce", script.RequireNonce),
		act("{events} (carries|carry) the nonce of {events}", func(in arguments) script.BorrowNonce {
			return script.BorrowNonce{Events: in.events[0], From: in.events[1]}
		}).needing(script.RequireNonce),
		act("{events} (carry|carries) one nonce", func(in arguments) script.ShareNonce { return script.ShareNonce{Events: in.subject()} }).
			needing(script.RequireNonce),
		act("the request for {events} is replayed", repeat(script.Replay)),
		ofAnswers("exactly one of them is accepted[ in each round]", oneWinner),

		given("checks in real time are wanted", requireRealTime).forOneCheck(),
		do("used nonces come again on new events, at ages from 2 seconds to nearly their lifetime, with timestamps that are still valid", reuseWithinLifetime).
			needing(requireExpiringNonce).forOneCheck(),
		do("used nonces come again on new events, at ages from 2 seconds to nearly twice the tolerance, with timestamps that are still valid", reuseWithinWindow).
			needing(requireExpiringNonce).forOneCheck(),
	}
}

// oneWinner judges the rounds or orders of the latest step or, if it had none, its answers as one.
func oneWinner(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	rounds := s.Rounds
	if !slices.Equal(slices.Concat(rounds...), answers) {
		rounds = []deliver.Answers{answers}
	}
	if len(rounds[0]) < 2 {
		return "", errOneAnswer
	}
	acted, doubt := actedOn(ctx, s, answers)
	byStatus := prescribed(s.Profile, variation.BadNonce) || !s.Prober.Usable()
	for _, round := range rounds {
		winners := round.Where(func(a *deliver.Answer) bool { return slices.Contains(acted, a) || byStatus && a.Acknowledged() })
		if len(winners) > 1 {
			return "", outcome.Failed("At most one is accepted.", "%d requests were accepted: %s.", len(winners), deliver.Blame(winners...)).Showing(ledger.Admitted)
		}
		if doubt == nil {
			doubt = requireRaced(s, round, len(winners) > 0)
		}
	}
	return fmt.Sprintf("In %s, one of %d requests was accepted.", outcome.Counted(len(rounds), "round", "rounds"), len(rounds[0])), doubt
}

func requireRaced(s *scene, round deliver.Answers, hasWinner bool) error {
	if !hasWinner {
		return outcome.Undecided("None was accepted, so the refusals prove nothing: %s.", deliver.Blame(round...)).Chance()
	}
	// A rate limit may keep some out, as long as two were left to race.
	if raced := round.Where(func(a *deliver.Answer) bool { return !a.Throttled() }); len(raced) > 1 {
		return s.RequireHeard(raced...)
	}
	return s.RequireHeard(round...)
}

func requireRealTime(s *scene) error {
	if !s.Endpoint.RealTime {
		return outcome.Skipped("This check waits for minutes. Ask for it with %s.", s.Setting(configkey.RealTime))
	}
	return nil
}

func requireExpiringNonce(t check.Terms) error {
	if t.Profile.Timestamp == nil {
		return outcome.NotApplicable("%s sends no timestamp, so a nonce never expires.", t.Profile.Title)
	}
	return script.RequireNonce(t)
}

// reuseWithinLifetime tries only the ages at which the provider has a receiver remember a nonce.
func reuseWithinLifetime(ctx context.Context, s *scene, _ arguments) error {
	return reuseAgeingNonces(ctx, s, s.Profile.Nonce.Lifetime)
}

func reuseWithinWindow(ctx context.Context, s *scene, _ arguments) error {
	return reuseAgeingNonces(ctx, s, math.MaxInt64)
}

// nonceAges are those that are tried, up to a little before the limit or the end of a timestamp that is dated ahead.
func nonceAges(window *profile.Timestamp, limit time.Duration) []time.Duration {
	margin := variation.Margin(window)
	oldest := min(limit-min(margin, limit/4), 2*window.Tolerance-3*margin)
	ages := []time.Duration{2 * time.Second, window.Tolerance / 4, window.Tolerance - margin, window.Tolerance + margin}
	return append(slices.DeleteFunc(ages, func(age time.Duration) bool { return age >= oldest }), oldest)
}

// reuseAgeingNonces stops at the first reuse that gets through, which spares a faulty endpoint the remaining minutes.
// A nonce that is older than the limit may have been forgotten.
func reuseAgeingNonces(ctx context.Context, s *scene, limit time.Duration) (err error) {
	window := s.Profile.Timestamp
	ahead := sender.FormatTime(s.Profile, s.Line.Now().Add(window.Tolerance-variation.Margin(window)))
	// Each age has a nonce of its own, since trying one could renew it.
	ages := nonceAges(window, limit)
	uses := make([]*deliver.Answer, len(ages))
	for i := range uses {
		if uses[i], err = acceptDated(ctx, s, ahead); err != nil {
			return err
		}
	}
	s.Answers = nil
	for i, age := range ages {
		s.Progress(fmt.Sprintf("waiting until a nonce is %s old", age))
		if err := s.Clock.Sleep(ctx, uses[i].SentAt.Add(age).Sub(s.Line.Now())); err != nil {
			return err
		}
		reuse := deliver.Delivery{Label: fmt.Sprintf("a nonce that was used %s ago", age), Class: variation.BadNonce}
		if err := sendDressed(ctx, s, reuse, deliver.Dress{Timestamp: ahead, Nonce: uses[i].Draft.Nonce}); err != nil {
			return err
		}
		last := s.Answers.Last()
		if last.Acknowledged() && s.Line.Now().Sub(uses[i].SentAt) >= limit {
			return outcome.Undecided("The nonce may have been past its lifetime when the endpoint read %s.", deliver.Blame(last))
		}
		if last.Unheard() || last.Acknowledged() && prescribed(s.Profile, last.Class) {
			return nil
		}
		// The refusal must be the nonce's doing, not the timestamp's.
		if _, err := acceptDated(ctx, s, ahead); err != nil {
			return err
		}
	}
	s.Remark("The last nonce was reused after %s.", ages[len(ages)-1])
	return nil
}

// acceptDated relies on a genuine delivery with that timestamp being acknowledged.
func acceptDated(ctx context.Context, s *scene, timestamp string) (*deliver.Answer, error) {
	s = s.aside()
	if err := sendDressed(ctx, s, deliver.Delivery{Label: "a genuine delivery that is dated ahead"}, deliver.Dress{Timestamp: timestamp}); err != nil {
		return nil, err
	}
	return s.Answers[0], s.Premise(func() error { return requireAcknowledged(ctx, s, s.Answers) })
}

func sendDressed(ctx context.Context, s *scene, d deliver.Delivery, dress deliver.Dress) (err error) {
	if d.Event, err = newEvent(ctx, s); err != nil {
		return err
	}
	d.Event.Dress = dress
	return s.SendAlso(ctx, d)
}
