package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// reportBreaches gives each breach of the ledger to a check, unless a failure already explains it.
func (v *verdicts) reportBreaches() {
	blamed := map[*check.Result][]*deliver.Trail{}
	var unclaimed []*deliver.Trail
	for _, r := range v.openBreaches() {
		breach := v.breaches[r]
		if v.isChance(r) {
			v.byChance[breach.Symptom]++
		} else if owner := v.owner(r); owner != nil && owner.Symptom != ledger.Lost && breach.Symptom == ledger.Lost {
			v.strayLoss = true
		}
		if result := v.answerable(r, breach.Symptom); result != nil {
			blamed[result] = append(blamed[result], r)
		} else {
			unclaimed = append(unclaimed, r)
		}
	}
	for result, resources := range blamed {
		if result.Status != report.Fail || slices.Contains(result.Spec.Audits, result.Symptom) {
			end, evidence := v.describeBreaches(resources)
			v.overrule(result, end, evidence)
		}
	}
	if len(unclaimed) > 0 {
		end, _ := v.describeBreaches(unclaimed)
		v.note(end.Observed + " The check for this was not selected.")
	}
}

// clearOfDoubling takes a surplus beside a forgery for a doubling of the genuine event, if plain events are doubled too.
func (v *verdicts) clearOfDoubling() {
	if !slices.ContainsFunc(v.Line.Trails(), func(r *deliver.Trail) bool {
		return v.breaches[r] != nil && v.breaches[r].Symptom == ledger.Doubled && v.isChance(r)
	}) {
		return
	}
	for _, breach := range v.breaches {
		if breach.Symptom == ledger.Admitted && breach.Due > 0 {
			breach.Symptom = ledger.Doubled
		}
	}
	for _, r := range v.results {
		isProof := func(a *deliver.Answer) bool { return a.About().Baseline == a.About().Origin || a.Acknowledged() }
		if r.Status == report.Fail && r.Symptom == ledger.Admitted && !slices.ContainsFunc(r.Suspects, isProof) {
			r.Sporadic = false
			v.Scribe.Decide(r, outcome.Undecided("%s Plain deliveries are doubled at random too, so the effect may be the genuine event's. Mend that first.", r.Message))
		}
	}
}

// openBreaches are those that no failure explains. Missing work is among them only if it is lost:
// until a later event has had its effect, the queue may simply have stopped.
func (v *verdicts) openBreaches() []*deliver.Trail {
	open := slices.DeleteFunc(v.Line.Trails(), func(r *deliver.Trail) bool {
		return v.breaches[r] == nil || !v.isChance(r) && v.explained(r, v.breaches[r].Symptom)
	})
	isLost := func(r *deliver.Trail) bool { return v.breaches[r].Symptom == ledger.Lost }
	overtaken := slices.ContainsFunc(open, func(r *deliver.Trail) bool { return isLost(r) && v.Ledger.Overtaken(r.Resource) })
	if overtaken && v.unsteady == nil {
		return open
	}
	if slices.ContainsFunc(open, isLost) {
		v.doubt = outcome.Undecided("The last events of the run were acknowledged and have had no effect. "+
			"The endpoint's queue may have stopped. If it can pause for that long, raise %s.", v.Setting(configkey.Settle))
	}
	return slices.DeleteFunc(open, isLost)
}

// isChance reports a breach that nothing about its deliveries can have caused.
func (v *verdicts) isChance(r *deliver.Trail) bool {
	return r.Control && (v.breaches[r].Symptom == ledger.Lost || len(v.Ledger.Deliveries(r.Resource)) == 1)
}

// explained reports whether a breach is part of a failure that has been found already.
// A should does not answer for an everyday event, whose loss or doubling is a must's business.
func (v *verdicts) explained(r *deliver.Trail, symptom ledger.Symptom) bool {
	if owner := v.owner(r); owner != nil && (owner.Spec.Level == report.Must || !r.Everyday) {
		suspected := slices.ContainsFunc(owner.Suspects, func(a *deliver.Answer) bool { return a.Event.Trail == r })
		if owner.Symptom == symptom || owner.Status == report.Fail && suspected {
			return true
		}
	}
	if v.isOwners(r, symptom) {
		return false
	}
	if symptom == ledger.Admitted && (!r.BadSignature || v.Prober.Silent && !v.acknowledgedAny(r)) {
		return true // the rule against it is its own check's, or the probe may be counting refusals
	}
	return v.find(func(other *check.Result) bool {
		alike := other.Symptom == symptom || symptom == ledger.Doubled && r.BadSignature && other.Symptom == ledger.Admitted
		sameForm := len(r.Answers) > 0 && r.Answers[0].Form != "" && slices.ContainsFunc(other.Suspects, r.Answers[0].IsLike)
		// A failure that may itself be chance says nothing of what another check met.
		return other.Status == report.Fail && !other.Intermittent && alike && (other.Spec.Level == report.Must || sameForm)
	}) != nil
}

func (v *verdicts) acknowledgedAny(r *deliver.Trail) bool {
	return slices.ContainsFunc(v.Ledger.Deliveries(r.Resource), func(d ledger.Delivery) bool { return d.Acknowledged })
}

func (v *verdicts) owner(r *deliver.Trail) *check.Result {
	return v.find(func(result *check.Result) bool { return result.Spec.ID == r.Check })
}

// isOwners reports a breach of the very thing that the resource's check is about, which came after the check had looked.
func (v *verdicts) isOwners(r *deliver.Trail, symptom ledger.Symptom) bool {
	if v.Prober.Silent && !v.acknowledgedAny(r) {
		return false
	}
	return symptom == ledger.Stale || r.Judged && (symptom == ledger.Admitted || symptom == ledger.Doubled && r.Repeated)
}

// answerable is the check that fails for a breach. A loss that may be chance is never put down to the check that met it.
func (v *verdicts) answerable(r *deliver.Trail, symptom ledger.Symptom) *check.Result {
	switch {
	case v.isOwners(r, symptom):
		return v.owner(r)
	case symptom == ledger.Lost || v.isChance(r):
		return v.answerer(symptom)
	}
	return cmp.Or(v.answerer(symptom), v.owner(r))
}

// describeBreaches words the breaches of each symptom by the first of them. The first symptom is the outcome's.
func (v *verdicts) describeBreaches(resources []*deliver.Trail) (_ *outcome.Outcome, evidence deliver.Answers) {
	var sentences []string
	var lead ledger.Symptom
	for _, symptom := range ledger.Symptoms() {
		alike := slices.DeleteFunc(slices.Clone(resources), func(r *deliver.Trail) bool { return v.breaches[r].Symptom != symptom })
		if len(alike) == 0 {
			continue
		}
		lead, sentences = cmp.Or(lead, symptom), append(sentences, v.describeBreach(alike))
		for _, r := range alike {
			evidence = append(evidence, r.Answers...)
		}
	}
	expected := map[ledger.Symptom]string{ledger.Admitted: "No forgery has an effect.", ledger.Stale: "Each resource holds the state of its newest event."}[lead]
	return outcome.Failed(cmp.Or(expected, "Each acknowledged event has its effect once."), "%s", strings.Join(sentences, " ")).Showing(lead), evidence
}

func (v *verdicts) describeBreach(alike []*deliver.Trail) string {
	r := alike[0]
	breach := v.breaches[r]
	var sent []string
	for _, d := range v.Ledger.Deliveries(r.Resource) {
		sent = append(sent, d.Label+" ("+d.Result+")")
	}
	example := fmt.Sprintf("%s, sent for %s", outcome.FirstFew(slices.Compact(sent)), r.Check)
	var text string
	switch events := outcome.Counted(len(alike), "event", "events"); breach.Symptom {
	case ledger.Lost:
		text = fmt.Sprintf("By the end of the run, %s had been acknowledged and had no effect, although such events otherwise have one. The first was %s.",
			events, example) + v.waitAdvice()
	case ledger.Doubled:
		text = fmt.Sprintf("By the end of the run, the work for %s had been done more than once. The probe shows %d effects where %d was due, after %s.",
			events, breach.Effects, breach.Due, example)
	case ledger.Admitted:
		text = fmt.Sprintf("By the end of the run, the endpoint had acted on %s. The first was %s.", outcome.Counted(len(alike), "forgery", "forgeries"), example)
	default:
		text = fmt.Sprintf("By the end of the run, the state was %q, not %q, after %s.", breach.State, breach.DueState, example)
	}
	if n := v.byChance[breach.Symptom]; n > 0 {
		text += fmt.Sprintf(" It befell %d of %d plain deliveries, so no variation is its cause. It may strike at random, under load, or by the order of ids.", n, v.controls)
	}
	return text
}
