package audit

import (
	"fmt"
	"sync"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

const (
	// Above rareShare of the controls, a mishap is common enough to strike one variation three times running.
	rareShare = 0.02
	// Late answers are the endpoint's fault, and not a pause of either machine, from fewLate and above lateShare of the controls.
	fewLate, lateShare = 3, 0.05
)

// reportSporadicForgeries gives forgeries that get through at random one cause, which the checks that met them then follow.
func (v *verdicts) reportSporadicForgeries() {
	var admitted deliver.Answers
	for _, r := range v.results {
		if r.Sporadic {
			admitted = append(admitted, r.Suspects...)
		}
	}
	if answerer := v.answerer(ledger.Admitted); len(admitted) > 0 && answerer != nil && (answerer.Status != report.Fail || answerer.Sporadic) {
		v.overrule(answerer, outcome.Failed("No forgery has an effect.", "Now and then the endpoint lets a forgery through, and refuses the same when it comes again: %s. "+
			"Verification may be skipped after an error, such as a failed look-up of the key, or on one replica.", deliver.Blame(admitted...)).Showing(ledger.Admitted), admitted)
	}
}

// recogniseLosses takes an old state for the loss that it is, if the newest event was dropped by chance.
// Events that are handled at the same time, in a race or by a queue's workers, can leave the same traces without a loss.
func (v *verdicts) recogniseLosses() {
	if v.answerer(ledger.Lost) == nil || v.Prober.Queued() {
		return
	}
	model := sync.OnceValue(v.Ledger.Model)
	for _, r := range v.Line.Trails() {
		breach, owner := v.breaches[r], v.owner(r)
		if breach == nil || breach.Symptom != ledger.Stale || owner == nil || owner.Disturbed || !model().Dropped(r.Resource) {
			continue
		}
		breach.Symptom = ledger.Lost
		switch {
		case owner.Symptom != ledger.Stale || !owner.Suspects.Any(func(a *deliver.Answer) bool { return a.Event.Trail == r }):
		case owner.Otherwise != nil:
			*owner = *owner.Otherwise
		default:
			v.Scribe.Decide(owner, outcome.Undecided("%s An event was lost, and the same order went well another time. Mend the loss first.", owner.Message))
		}
	}
}

// reportHitches judges the genuine deliveries that were turned away by chance.
func (v *verdicts) reportHitches() {
	refused, late := v.Line.Hitches.Refused, v.Line.Hitches.Late
	v.byChance[ledger.Refused], v.byChance[ledger.Late] = len(refused), len(late)
	var end *outcome.Outcome
	evidence := v.Line.Hitches.Unexcused(v.Gate.Limited())
	switch {
	case len(refused) > 0:
		evidence = refused
		end = outcome.Failed("A genuine event is acknowledged.", "The endpoint fails now and then: it refused %s, and acknowledged the like before or after: %s. "+
			"One replica may have another secret, or the verifier may fail on some characters of the signature or the ids.",
			outcome.Counted(len(refused), "genuine delivery", "genuine deliveries"), refused.Tally()).Showing(ledger.Refused)
	case len(late) >= fewLate && v.share(ledger.Late) > lateShare:
		evidence = late
		end = outcome.Failed(fmt.Sprintf("A genuine event is acknowledged within %s.", v.Profile.Delivery.Timeout),
			"The endpoint is too slow now and then: %d of about %d plain deliveries timed out.", len(late), v.controls).Showing(ledger.Late)
	case len(evidence) > 0 && len(v.Profile.Retry.Waits) == 0:
		end = outcome.Undecided("%s failed at first: %s. %s does not retry, so such events would be lost. "+
			"The load of this run may be the cause: run again with a low %s.",
			outcome.Counted(len(evidence), "genuine delivery", "genuine deliveries"), evidence.Tally(), v.Profile.Title, v.Setting(configkey.Rate))
	default:
		return
	}
	switch answerer := v.answerer(ledger.Refused); {
	case answerer == nil:
		v.note(end.Observed)
	case answerer.Status == report.Pass || answerer.Status != report.Fail && end.Status == report.Fail:
		v.overrule(answerer, end, evidence)
	}
}

func (v *verdicts) share(symptom ledger.Symptom) float64 {
	return float64(v.byChance[symptom]) / float64(max(v.controls, 1))
}

// clearOfChance withdraws a failure that the mishaps of plain deliveries are enough to explain.
func (v *verdicts) clearOfChance(r *check.Result) {
	mishap := r.Symptom
	if mishap == ledger.Stale {
		mishap = ledger.Lost // the newest event may be the one that went missing
	}
	if r.Status != report.Fail || v.byChance[mishap] == 0 && (mishap != ledger.Lost || !v.strayLoss) || len(r.Spec.Audits) > 0 || mishap == ledger.Doubled {
		return
	}
	if confirmed := !r.Disturbed && r.Symptom != ledger.Stale; confirmed && v.share(mishap) <= rareShare {
		return
	}
	v.Scribe.Decide(r, outcome.Undecided("%s Other deliveries are %s at random too, so nothing shows that this check's are the cause. Mend that first.", r.Message, mishap))
}
