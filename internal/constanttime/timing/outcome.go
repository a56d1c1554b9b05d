package timing

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// outcome is a finished experiment, to be put into words.
type outcome struct {
	*experiment
	finding finding
	copies  int
	// phases is how many experiments share the budget.
	phases  int
	options Options
}

func (o outcome) result() Result {
	result := Result{Status: report.Inconclusive, Evidence: o.evidence()}
	bound, pairs := o.test.estimate.bound(), len(o.test.pairs)
	switch {
	case o.finding == leaking:
		result.Status, result.Message = report.Fail, o.describeLeak()
	case o.finding == biased:
		result.Message = fmt.Sprintf("The set-up is biased: requests that are wrong in the same place differ by %s. "+
			"Try another %s or a more direct path to the endpoint, or use %s.", describe(o.control.estimate), o.options.Wording.Of(configkey.Seed), o.source())
	case o.finding == unconfirmed && o.test.shifted():
		result.Message = fmt.Sprintf("A difference of %s%s is suspected, but time ran out before it was confirmed. %s",
			describe(o.test.estimate), withCopies(o.copies), o.adviceForSuspicion())
	case o.finding == unconfirmed:
		result.Message = "The control suggests a biased set-up, but time ran out before that was settled. " + o.adviceForPass()
	case o.gaveUp:
		result.Message = fmt.Sprintf("Given up after %d pairs: they took %s each, and are too noisy to reach the resolution of %s in time. %s",
			pairs, nanoseconds(o.pairTime()), nanoseconds(float64(o.options.Resolution)), o.adviceForPass())
	case result.Evidence == nil && pairs < firstLook:
		result.Message = fmt.Sprintf("Too few samples: %d of at least %d pairs fitted in %s. %s", pairs, firstLook, o.options.Budget, o.adviceForPass())
	case result.Evidence == nil:
		result.Message = "This machine's clock is too coarse to time the endpoint. Use " + o.source() + "."
	case bound < float64(o.options.Resolution):
		result.Status = report.Pass
		result.Message = fmt.Sprintf("No leak found in %d pairs: any difference is under %s (99.9%% confidence). "+
			"A built-in == is too fast to see this way, so the source check (%s) is worth running.", pairs, nanoseconds(bound), o.source())
	default:
		result.Message = fmt.Sprintf("Too noisy: %d pairs only bound the difference to %s, and the resolution is %s. %s",
			pairs, nanoseconds(bound), nanoseconds(float64(o.options.Resolution)), o.adviceForPass())
	}
	return result
}

func (o outcome) describeLeak() string {
	estimate := o.test.estimate
	message := fmt.Sprintf("Response time depends on how much of a signature is right: being wrong at the end "+
		"rather than at the start changes it by %s%s", describe(estimate), withCopies(o.copies))
	if o.copies > 1 {
		message += fmt.Sprintf(", or about %s a comparison", nanoseconds(estimate.median/float64(o.copies)))
	}
	return fmt.Sprintf("%s. Fresh samples confirmed it (%d pairs in all).", message, len(o.test.pairs))
}

// adviceForPass names the budget in which a sound endpoint would pass, even if these samples were luckier than most.
func (o outcome) adviceForPass() string {
	pairs := len(o.test.pairs)
	switch {
	case pairs < fewestToForecast:
		return fmt.Sprintf("They are too few to tell whether any %s would do: measure from nearer the endpoint, or use %s.",
			o.options.Wording.Of(configkey.TimingBudget), o.source())
	case estimateShift(o.test.pairs, suspicionRisk).direction() != 0:
		return "So far the times do differ. " + o.adviceForSuspicion()
	}
	return o.advice(budgetMargin*max(o.pairsForPass(+forecastDoubt), float64(pairs)), o.longestWait())
}

// adviceForSuspicion leaves room for the pairs that raise the suspicion again, and for fresh ones to confirm it.
func (o outcome) adviceForSuspicion() string {
	return o.advice(2*budgetMargin*float64(max(len(o.test.pairs), firstLook)), longestWait)
}

// advice names the budget that yields so many pairs, unless a measurement would not go on for that long.
func (o outcome) advice(pairs float64, longest time.Duration) string {
	needed := pairs * o.pairTime()
	budget := o.options.Wording.Of(configkey.TimingBudget)
	if needed > float64(longest) || pairs > maxPairs {
		return fmt.Sprintf("No practical %s would do: measure from nearer the endpoint, or use %s.", budget, o.source())
	}
	return fmt.Sprintf("Try %s %.0fs, or use %s.", budget, math.Ceil(needed*float64(o.phases)/float64(time.Second)), o.source())
}

func (o outcome) source() string {
	return o.options.Wording.Of(configkey.Source) + " or " + o.options.Wording.Of(configkey.SourceReport)
}

func (o outcome) evidence() *report.Timing {
	estimate := o.test.estimate
	if math.IsInf(estimate.bound(), 0) {
		return nil
	}
	return &report.Timing{
		Pairs:         len(o.test.pairs),
		Amplification: o.copies,
		DifferenceNS:  estimate.median,
		LowNS:         estimate.low,
		HighNS:        estimate.high,
		BoundNS:       estimate.bound(),
		ResolutionNS:  float64(o.options.Resolution),
		EarlyNS:       percentiles(column(o.test.pairs, pair.earlyTime)),
		LateNS:        percentiles(column(o.test.pairs, pair.lateTime)),
		DifferencesNS: percentiles(column(o.test.pairs, pair.difference)),
		ControlNS:     percentiles(column(o.control.pairs, pair.difference)),
	}
}

func describe(i shift) string {
	return fmt.Sprintf("%s (99.9%% interval %s to %s)", nanoseconds(i.median), nanoseconds(i.low), nanoseconds(i.high))
}

func withCopies(copies int) string {
	if copies == 1 {
		return ""
	}
	return fmt.Sprintf(" with %d signatures a request", copies)
}

// nanoseconds writes a time in the unit that suits it, to two decimals at most.
func nanoseconds(value float64) string {
	unit := "ns"
	switch size := math.Abs(value); {
	case size >= 1e6:
		value, unit = value/1e6, "ms"
	case size >= 1e3:
		value, unit = value/1e3, "µs"
	default:
		value = math.Round(value)
	}
	return strconv.FormatFloat(math.Round(value*100)/100, 'f', -1, 64) + " " + unit
}
