package session

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/report"
)

// reportBreaches gives each breach of the ledger to a check, unless a failure already explains it.
func (v *verdicts) reportBreaches() {
	blamed := map[*Result][]*resource{}
	var unclaimed []*resource
	for _, r := range v.openBreaches() {
		breach := v.audit.breaches[r]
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
		if result.Status != report.Fail || slices.Contains(result.check.Audits, result.Symptom) {
			outcome, evidence := v.describeBreaches(resources)
			v.overrule(result, outcome, evidence)
		}
	}
	if len(unclaimed) > 0 {
		outcome, _ := v.describeBreaches(unclaimed)
		v.note(outcome.Observed + " The check for this was not selected.")
	}
}

// clearOfDoubling takes a surplus beside a forgery for a doubling of the genuine event, if plain events are doubled too.
func (v *verdicts) clearOfDoubling() {
	if !slices.ContainsFunc(v.resources.all(), func(r *resource) bool {
		return v.audit.breaches[r] != nil && v.audit.breaches[r].Symptom == ledger.Doubled && v.isChance(r)
	}) {
		return
	}
	for _, breach := range v.audit.breaches {
		if breach.Symptom == ledger.Admitted && breach.Due > 0 {
			breach.Symptom = ledger.Doubled
		}
	}
	for _, r := range v.results {
		isProof := func(a *answer) bool { return a.event.resource.before == a.event.resource.origin || a.acknowledged() }
		if r.Status == report.Fail && r.Symptom == ledger.Admitted && !slices.ContainsFunc(r.suspects, isProof) {
			r.sporadic = false
			v.decide(r, undecided("%s Plain deliveries are doubled at random too, so the effect may be the genuine event's. Mend that first.", r.Message))
		}
	}
}

// openBreaches are those that no failure explains. Missing work is among them only if it is lost:
// until a later event has had its effect, the queue may simply have stopped.
func (v *verdicts) openBreaches() []*resource {
	open := slices.DeleteFunc(v.resources.all(), func(r *resource) bool {
		return v.audit.breaches[r] == nil || !v.isChance(r) && v.explained(r, v.audit.breaches[r].Symptom)
	})
	isLost := func(r *resource) bool { return v.audit.breaches[r].Symptom == ledger.Lost }
	overtaken := slices.ContainsFunc(open, func(r *resource) bool { return isLost(r) && v.ledger.Overtaken(r.entry) })
	if overtaken && v.audit.unsteady == nil {
		return open
	}
	if slices.ContainsFunc(open, isLost) {
		v.audit.doubt = undecided("The last events of the run were acknowledged and have had no effect. " +
			"The endpoint's queue may have stopped. If it can pause for that long, raise --settle.")
	}
	return slices.DeleteFunc(open, isLost)
}

// isChance reports a breach that nothing about its deliveries can have caused.
func (v *verdicts) isChance(r *resource) bool {
	return r.control && (v.audit.breaches[r].Symptom == ledger.Lost || len(v.ledger.Deliveries(r.entry)) == 1)
}

// explained reports whether a breach is part of a failure that has been found already.
// A should does not answer for an everyday event, whose loss or doubling is a must's business.
func (v *verdicts) explained(r *resource, symptom ledger.Symptom) bool {
	if owner := v.owner(r); owner != nil && (owner.check.Level == report.Must || !r.everyday) {
		suspected := slices.ContainsFunc(owner.suspects, func(a *answer) bool { return a.event.resource == r })
		if owner.Symptom == symptom || owner.Status == report.Fail && suspected {
			return true
		}
	}
	if v.isOwners(r, symptom) {
		return false
	}
	if symptom == ledger.Admitted && (!r.badSignature || v.probeSilent && !v.acknowledgedAny(r)) {
		return true // the rule against it is its own check's, or the probe may be counting refusals
	}
	return v.find(func(other *Result) bool {
		alike := other.Symptom == symptom || symptom == ledger.Doubled && r.badSignature && other.Symptom == ledger.Admitted
		sameForm := len(r.answers) > 0 && r.answers[0].form != "" && slices.ContainsFunc(other.suspects, r.answers[0].isLike)
		return other.Status == report.Fail && alike && (other.check.Level == report.Must || sameForm)
	}) != nil
}

func (v *verdicts) acknowledgedAny(r *resource) bool {
	return slices.ContainsFunc(v.ledger.Deliveries(r.entry), func(d ledger.Delivery) bool { return d.Acknowledged })
}

func (v *verdicts) owner(r *resource) *Result {
	return v.find(func(result *Result) bool { return result.check.ID == r.check })
}

// isOwners reports a breach of the very thing that the resource's check is about, which came after the check had looked.
func (v *verdicts) isOwners(r *resource, symptom ledger.Symptom) bool {
	if v.probeSilent && !v.acknowledgedAny(r) {
		return false
	}
	return symptom == ledger.Stale || r.judged && (symptom == ledger.Admitted || symptom == ledger.Doubled && r.repeated)
}

// answerable is the check that fails for a breach. A loss that may be chance is never put down to the check that met it.
func (v *verdicts) answerable(r *resource, symptom ledger.Symptom) *Result {
	switch {
	case v.isOwners(r, symptom):
		return v.owner(r)
	case symptom == ledger.Lost || v.isChance(r):
		return v.auditor(symptom)
	}
	return cmp.Or(v.auditor(symptom), v.owner(r))
}

// describeBreaches words the breaches of each symptom by the first of them. The first symptom is the outcome's.
func (v *verdicts) describeBreaches(resources []*resource) (outcome *Outcome, evidence []*answer) {
	var sentences []string
	var lead ledger.Symptom
	for _, symptom := range ledger.Symptoms() {
		alike := slices.DeleteFunc(slices.Clone(resources), func(r *resource) bool { return v.audit.breaches[r].Symptom != symptom })
		if len(alike) == 0 {
			continue
		}
		lead, sentences = cmp.Or(lead, symptom), append(sentences, v.describeBreach(alike))
		for _, r := range alike {
			evidence = append(evidence, r.answers...)
		}
	}
	expected := map[ledger.Symptom]string{ledger.Admitted: "No forgery has an effect.", ledger.Stale: "Each resource holds the state of its newest event."}[lead]
	return failed(cmp.Or(expected, "Each acknowledged event has its effect once."), "%s", strings.Join(sentences, " ")).showing(lead), evidence
}

func (v *verdicts) describeBreach(alike []*resource) string {
	r := alike[0]
	breach := v.audit.breaches[r]
	var sent []string
	for _, d := range v.ledger.Deliveries(r.entry) {
		sent = append(sent, d.Label+" ("+d.Result+")")
	}
	example := fmt.Sprintf("%s, sent for %s", firstFew(slices.Compact(sent)), r.check)
	var text string
	switch events := counted(len(alike), "event", "events"); breach.Symptom {
	case ledger.Lost:
		text = fmt.Sprintf("By the end of the run, %s had been acknowledged and had no effect, although such events otherwise have one. The first was %s.",
			events, example) + v.waitAdvice()
	case ledger.Doubled:
		text = fmt.Sprintf("By the end of the run, the work for %s had been done more than once. The probe shows %d effects where %d was due, after %s.",
			events, breach.Effects, breach.Due, example)
	case ledger.Admitted:
		text = fmt.Sprintf("By the end of the run, the endpoint had acted on %s. The first was %s.", counted(len(alike), "forgery", "forgeries"), example)
	default:
		text = fmt.Sprintf("By the end of the run, the state was %q, not %q, after %s.", breach.State, breach.DueState, example)
	}
	if n := v.byChance[breach.Symptom]; n > 0 {
		text += fmt.Sprintf(" It befell %d of %d plain deliveries, so no variation is its cause. It may strike at random, under load, or by the order of ids.", n, v.controls)
	}
	return text
}
