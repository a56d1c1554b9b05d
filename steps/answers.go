package steps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// judgement says what some answers show to hold. There is at least one.
type judgement func(context.Context, *scene, deliver.Answers) (shown string, err error)

// ofAnswers is a sentence that judges the answers which its step points at.
func ofAnswers(text string, judge judgement) sentence {
	return ofAnswersBy(text, func(arguments) judgement { return judge })
}

// ofAnswersBy is ofAnswers for a judgement that depends on the step's parameters.
func ofAnswersBy(text string, choose func(arguments) judgement) sentence {
	return expect(text, func(ctx context.Context, s *scene, in arguments) (string, error) {
		answers, err := s.AnswersTo(in.subject())
		if err != nil {
			return "", err
		}
		return choose(in)(ctx, s, answers)
	})
}

// premise relies on a judgement of the latest answers that is another check's subject.
func premise(ctx context.Context, s *scene, judge judgement) error {
	return s.Premise(func() error {
		answers, err := s.AnswersTo(script.Ref{})
		if err == nil {
			_, err = judge(ctx, s, answers)
		}
		return err
	})
}

// answerSentences judge what the endpoint has answered.
func answerSentences() []sentence {
	return []sentence{
		ofAnswers("{events} (is|are) acknowledged", acknowledged),
		ofAnswers("{events} (gets|get) a 4xx status", clientError),
		ofAnswersBy("{events} (gets|get) the status {n}", func(in arguments) judgement {
			return each(fmt.Sprintf("the status %d", in.number(0)), func(a *deliver.Answer) bool { return a.Status() == in.number(0) })
		}),
		ofAnswers("none gets a server error", besideControl("a status below 500", func(a *deliver.Answer) bool {
			return a.Response != nil && a.Status() < http.StatusInternalServerError && !a.Throttled()
		})),
		ofAnswersBy("the answer contains {text}", func(in arguments) judgement {
			return each(fmt.Sprintf("an answer that contains %q", in.texts[0]), func(a *deliver.Answer) bool {
				return a.Response != nil && strings.Contains(string(a.Response.Body), in.texts[0])
			})
		}),
		ofAnswersBy("the answer's header {header} contains {text}", func(in arguments) judgement {
			return each(fmt.Sprintf("an answer whose header %s contains %q", in.texts[0], in.texts[1]), func(a *deliver.Answer) bool {
				return a.Response != nil && slices.ContainsFunc(a.Response.Header.Values(in.texts[0]), func(value string) bool { return strings.Contains(value, in.texts[1]) })
			})
		}),
	}
}

var errOneAnswer = errors.New("the step compares answers, and the latest delivery step has had only one")

var clientError = besideControl("a 4xx status", (*deliver.Answer).Refused)

// acknowledged holds answers to the provider's rule for success.
func acknowledged(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if err := requireAcknowledged(ctx, s, answers); err != nil {
		return "", err
	}
	if err := s.RequireDiscernment(); err != nil {
		return "", err
	}
	var slowest time.Duration
	for _, a := range answers {
		slowest = max(slowest, a.Took())
	}
	return fmt.Sprintf("%s acknowledged within %s.", answers.Count(), (slowest + time.Millisecond - 1).Truncate(time.Millisecond)), nil
}

// requireAcknowledged fails for an answer that the provider would not count, if a plain delivery still gets one that it would.
func requireAcknowledged(ctx context.Context, s *scene, answers deliver.Answers) error {
	missed := answers.Where((*deliver.Answer).Unacknowledged)
	if len(missed) == 0 {
		return nil
	}
	if _, err := s.Courier.Control(ctx); err != nil {
		return err
	}
	own := missed.Where(func(a *deliver.Answer) bool { return !a.Throttled() && !a.Leased })
	if len(own) == 0 {
		return cmp.Or(s.RequireHeard(missed...), error(stillTurnedAway(s, missed[0])))
	}
	onward := own.Where((*deliver.Answer).FailedOnward)
	if own = slices.DeleteFunc(own, (*deliver.Answer).FailedOnward); len(own) == 0 {
		return outcome.Undecided("Not acknowledged: %s. %s", deliver.Blame(onward...), onward[0].Onward()).Chance()
	}
	symptom := ledger.Refused
	if own[0].Late() {
		symptom = ledger.Late
	}
	return outcome.Failed(fmt.Sprintf("A success status within %s.", s.Profile.Delivery.Timeout), "Not acknowledged: %s.", deliver.Blame(own...)).Showing(symptom)
}

func stillTurnedAway(s *scene, last *deliver.Answer) *outcome.Outcome {
	return outcome.Undecided("No retry was acknowledged, the last being %s. "+
		"If the endpoint holds a lease on unfinished events, set %s above its length.", deliver.Blame(last), s.Setting(configkey.Settle))
}

// each demands something of every answer.
func each(wanted string, holds func(*deliver.Answer) bool) judgement {
	return func(_ context.Context, s *scene, answers deliver.Answers) (string, error) {
		answers = answers.WithCopies()
		others := answers.Where(func(a *deliver.Answer) bool { return !holds(a) })
		if wrong := others.Where(func(a *deliver.Answer) bool { return !a.Unheard() }); len(wrong) > 0 {
			return "", outcome.Failed("Each delivery gets "+wanted+".", "That was not the answer to %s.", deliver.Blame(wrong...)).Showing(symptomOf(wrong[0]))
		}
		if len(others) > 0 {
			return "", s.RequireHeard(answers...)
		}
		return fmt.Sprintf("%s got %s.", answers.Count(), wanted), nil
	}
}

// symptomOf names what is wrong with an answer that is not the expected one.
func symptomOf(a *deliver.Answer) ledger.Symptom {
	switch genuine := a.Class == variation.Harmless; {
	case genuine && !a.Acknowledged():
		return ledger.Refused
	case !genuine && a.Acknowledged():
		return ledger.Admitted
	}
	return ledger.Misanswered
}

// besideControl is each for statuses that count only if the endpoint still answers a genuine delivery differently.
func besideControl(wanted string, holds func(*deliver.Answer) bool) judgement {
	return func(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
		if _, err := s.Courier.Control(ctx); err != nil {
			return "", err
		}
		shown, err := each(wanted, holds)(ctx, s, answers)
		return shown, cmp.Or(err, s.RequireDiscernment())
	}
}
