package session

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/ledger"
	"github.com/hookconform/hookconform/report"
)

const (
	// Above rareShare of the controls, a mishap is common enough to strike one variation three times running.
	rareShare = 0.02
	// Late answers are the endpoint's fault, and not a pause of either machine, from fewLate and above lateShare of the controls.
	fewLate, lateShare = 3, 0.05
)

// verdicts are the results of the selected checks, while they are weighed against the whole run.
type verdicts struct {
	*Session
	results []*Result
	// controls counts the plain events, and byChance those of them that each symptom befell.
	controls int
	byChance map[ledger.Symptom]int
}

// Conclude makes the results final. What the run has seen counts whichever check saw it,
// and no check is blamed for what also befalls plain deliveries.
func (s *Session) Conclude(results []*Result) {
	v := &verdicts{Session: s, results: results, byChance: map[ledger.Symptom]int{}}
	for _, r := range s.resources.all() {
		if r.control {
			v.controls++
		}
	}
	for _, r := range results {
		v.reconsiderAwaited(r)
	}
	v.reportBreaches()
	v.reportHitches()
	for _, r := range results {
		v.clearOfChance(r)
	}
	v.weighSight()
	if doubt := cmp.Or(s.audit.unsteady, s.audit.doubt); doubt != nil {
		v.cloud(ledger.Lost, doubt)
	}
}

var errBlind = undecided("The effect probe seems blind to duplicates: its count stayed the same when a second event came for a resource. " +
	"If it counts a row, have it count something that happens each time the work runs. " +
	"If the work really is an upsert, declare that with --effects-idempotent.")

// weighSight withdraws the passes that rest on a count which could not have risen.
func (v *verdicts) weighSight() {
	counting := slices.DeleteFunc(slices.Clone(v.results), func(r *Result) bool { return !r.countsRepeats || r.Status != report.Pass })
	if len(counting) == 0 || v.ledger.Idempotent {
		return
	}
	switch v.ledger.Model().Sight() {
	case ledger.Untested:
		v.note("No resource had two events with effects, so nothing shows that the probe would count work that is done twice.")
	case ledger.Blind:
		for _, r := range counting {
			v.decide(r, errBlind)
		}
		// Where that event is a failure of its own, the endpoint may simply have dropped it.
		if v.find(func(r *Result) bool { return r.Status == report.Fail && r.Symptom == ledger.Lost }) == nil {
			v.audit.problem = errBlind
		}
	case ledger.Sighted:
	}
}

// auditor is the check that a symptom belongs to wherever it shows, or nil if that is not selected.
func (v *verdicts) auditor(symptom ledger.Symptom) *Result {
	return v.find(func(r *Result) bool { return slices.Contains(r.check.Audits, symptom) })
}

func (v *verdicts) find(matches func(*Result) bool) *Result {
	if i := slices.IndexFunc(v.results, matches); i >= 0 {
		return v.results[i]
	}
	return nil
}

// cloud keeps the auditor of a symptom from passing.
func (v *verdicts) cloud(symptom ledger.Symptom, doubt *Outcome) {
	if auditor := v.auditor(symptom); auditor == nil {
		v.note(doubt.Observed)
	} else if auditor.Status == report.Pass {
		v.decide(auditor, doubt)
	}
}

func (v *verdicts) note(text string) { v.audit.notes = append(v.audit.notes, v.Redactor.Text(text)) }

// reconsiderAwaited goes by what became of the work that a check was missing.
func (v *verdicts) reconsiderAwaited(r *Result) {
	if len(r.awaited) == 0 {
		return
	}
	came := !slices.ContainsFunc(r.awaited, func(w *awaited) bool { return !w.came })
	switch {
	case came && r.awaitsOnly:
		v.decide(r, &Outcome{Status: report.Pass, Observed: fmt.Sprintf("The work was done, but later than %s, so it was seen only at the end of the run.", v.Endpoint.Settle)})
	case came:
		v.decide(r, undecided("An effect came later than %s, when the check had given up. Raise --settle.", v.Endpoint.Settle))
	case r.Status != report.Fail:
	case v.audit.unsteady != nil:
		v.decide(r, undecided("%s %s", r.Message, v.audit.unsteady.Observed).showing(ledger.Lost))
	case r.awaited[0].forgotten:
		r.Message += " The endpoint took the events for new when they were sent again, so it had stored none of them."
		r.Observed = r.Message
	case r.interrupted && v.queued() && v.Endpoint.Settle < maxPatience:
		v.decide(r, undecided("%s It had not come after %s, but the endpoint works from a queue, which may yet retry it when a lease or a back-off ends. "+
			"Set --settle above that time. With a minute or more, work that stays away has failed.", r.Message, v.patience()).showing(ledger.Lost))
	}
}

// reportBreaches gives each breach of the ledger to a check, unless a failure already explains it.
func (v *verdicts) reportBreaches() {
	blamed := map[*Result][]*resource{}
	var unclaimed []*resource
	for _, r := range v.openBreaches() {
		breach := v.audit.breaches[r]
		if v.isChance(r) {
			v.byChance[breach.Symptom]++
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
	return symptom == ledger.Admitted && (!r.badSignature || v.probeSilent && !v.acknowledgedAny(r)) || v.find(func(other *Result) bool {
		sameForm := len(r.answers) > 0 && r.answers[0].form != "" && slices.ContainsFunc(other.suspects, r.answers[0].isLike)
		return other.Status == report.Fail && other.Symptom == symptom && (other.check.Level == report.Must || sameForm)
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
			events, example)
	case ledger.Doubled:
		text = fmt.Sprintf("By the end of the run, the work for %s had been done more than once. The probe shows %d effects where %d was due, after %s.",
			events, breach.Effects, breach.Due, example)
	case ledger.Admitted:
		text = fmt.Sprintf("By the end of the run, the endpoint had acted on %s. The first was %s.", counted(len(alike), "forgery", "forgeries"), example)
	default:
		text = fmt.Sprintf("By the end of the run, the state was %q, not %q, after %s.", breach.State, breach.DueState, example)
	}
	if n := v.byChance[breach.Symptom]; n > 0 {
		text += fmt.Sprintf(" It befell %d of %d plain deliveries, so it strikes at random, or by something that differs between any two events, such as the id.", n, v.controls)
	}
	return text
}

// overrule gives a result an outcome from elsewhere in the run, and the exchanges that it rests on.
func (v *verdicts) overrule(r *Result, outcome *Outcome, evidence []*answer) {
	v.decide(r, outcome)
	c := v.NewCase(r.check)
	c.history = evidence
	r.Exchanges, r.ExchangesOmitted = c.exchanges(outcome.Status)
}

// reportHitches judges the genuine deliveries that were turned away by chance.
func (v *verdicts) reportHitches() {
	refused, late := v.hitches.refused, v.hitches.late
	v.byChance[ledger.Refused], v.byChance[ledger.Late] = len(refused), len(late)
	var outcome *Outcome
	evidence := v.hitches.unexcused(v.traffic.limited())
	switch {
	case len(refused) > 0:
		evidence = refused
		outcome = refusedGenuine("The endpoint fails now and then: it refused %s, and acknowledged the like before or after: %s. "+
			"One replica may have another secret, or the verifier may fail on some characters of the signature or the ids.",
			counted(len(refused), "genuine delivery", "genuine deliveries"), tally(refused))
	case len(late) >= fewLate && v.share(ledger.Late) > lateShare:
		evidence = late
		outcome = failed(fmt.Sprintf("A genuine event is acknowledged within %s.", v.Profile.Delivery.Timeout),
			"The endpoint is too slow now and then: %d of about %d plain deliveries timed out.", len(late), v.controls).showing(ledger.Late)
	case len(evidence) > 0 && len(v.Profile.Retry.Waits) == 0:
		outcome = undecided("%s failed at first: %s. %s does not retry, so such events would be lost. "+
			"The load of this run may be the cause: run again with a low --rate.",
			counted(len(evidence), "genuine delivery", "genuine deliveries"), tally(evidence), v.Profile.Title)
	default:
		return
	}
	switch auditor := v.auditor(ledger.Refused); {
	case auditor == nil:
		v.note(outcome.Observed)
	case auditor.Status == report.Pass || auditor.Status != report.Fail && outcome.Status == report.Fail:
		v.overrule(auditor, outcome, evidence)
	}
}

func (v *verdicts) share(symptom ledger.Symptom) float64 {
	return float64(v.byChance[symptom]) / float64(max(v.controls, 1))
}

// clearOfChance withdraws a failure that the mishaps of plain deliveries are enough to explain.
func (v *verdicts) clearOfChance(r *Result) {
	mishap := r.Symptom
	if mishap == ledger.Stale {
		mishap = ledger.Lost // the newest event may be the one that went missing
	}
	if r.Status != report.Fail || v.byChance[mishap] == 0 || len(r.check.Audits) > 0 || mishap == ledger.Doubled {
		return
	}
	if confirmed := !r.disturbed && r.Symptom != ledger.Stale; confirmed && v.share(mishap) <= rareShare {
		return
	}
	v.decide(r, undecided("%s Plain deliveries are %s at random too, so nothing shows that this check's are the cause. Mend that first.", r.Message, mishap))
}
