package steps

import (
	"context"
	"errors"
	"regexp"
	"slices"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// comparisons is how often two deliveries are sent before a difference counts. An endpoint that
// picks one of two refusals at random keeps them apart that often in one of 30,000 checks.
const comparisons = 8

// parserComplaint matches what parsers, and the handlers that catch their errors, say of a body.
var parserComplaint = regexp.MustCompile(`(?i)json|\bpars(e|ing)|syntax|unexpected (token|end)`)

// refusal is what an answer shows of the way in which a delivery was turned away. The rest of its text may echo the request.
type refusal struct {
	status     int
	blamesBody bool
}

func refusalOf(a *deliver.Answer) refusal {
	return refusal{a.Status(), a.Response != nil && parserComplaint.Match(a.Response.Body)}
}

// sameRefusal holds the answers to invalid deliveries against the first.
func sameRefusal(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if answers.Any(func(a *deliver.Answer) bool { return a.Class == variation.Harmless }) {
		return "", errors.New("the step compares refusals, and the latest delivery step has sent a genuine delivery")
	}
	if err := requireComparable(ctx, s, answers); err != nil {
		return "", err
	}
	if _, err := s.Courier.Control(ctx); err != nil {
		return "", err
	}
	for _, other := range answers[1:] {
		if err := requireAlike(ctx, s.aside(), answers[0], other); err != nil {
			return "", err
		}
	}
	return answers.Count() + " got the same refusal.", s.RequireDiscernment()
}

// requireAlike fails only if the other delivery gets, every time, a refusal that the first never does. Replicas, filters
// and lock-outs can answer two requests differently whatever they hold, so both are sent again, in changing order.
func requireAlike(ctx context.Context, s *scene, first, other *deliver.Answer) error {
	usual, others := []refusal{refusalOf(first)}, deliver.Answers{other}
	for {
		unusual := others.Where(func(a *deliver.Answer) bool { return !slices.Contains(usual, refusalOf(a)) })
		switch {
		case len(unusual) == 0:
			return nil
		case len(unusual) == comparisons:
			return toldApart(first, other)
		case len(others) == comparisons:
			return outcome.Undecided("Only some answers differed from that to %s: %s.", deliver.Blame(first), deliver.Blame(unusual...)).Chance()
		}
		turn := len(others) % 2
		pair := []deliver.Delivery{first.Delivery, other.Delivery}
		if err := s.Send(ctx, pair[turn], pair[1-turn]); err != nil {
			return err
		}
		if err := s.RequireHeard(s.Answers...); err != nil {
			return err
		}
		usual, others = append(usual, refusalOf(s.Answers[turn])), append(others, s.Answers[1-turn])
	}
}

func toldApart(first, other *deliver.Answer) error {
	hint := ""
	if first.Status() == other.Status() {
		hint = " Only one of the two answers speaks of parsing."
	}
	return outcome.Failed("Each delivery gets the same refusal.", "Each of %d times, %s was told apart from %s.%s",
		comparisons, deliver.Blame(other), deliver.Blame(first), hint).Showing(symptomOf(other))
}
