package session

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check/ledger"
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
	// strayLoss is set if a check lost an event, and did not when it was run again.
	strayLoss bool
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
		if r.otherwise != nil && v.auditor(r.Symptom) != nil {
			*r = *r.otherwise
		}
		v.reconsiderAwaited(r)
		v.reconsiderStale(r)
	}
	v.clearOfDoubling()
	v.reportBreaches()
	v.reportSporadicForgeries()
	v.reportHitches()
	for _, r := range results {
		v.clearOfChance(r)
	}
	v.weighSight()
	if doubt := cmp.Or(s.audit.unsteady, s.audit.doubt); doubt != nil {
		v.cloud(ledger.Lost, doubt)
	}
	if auditor := v.auditor(ledger.Lost); auditor != nil && auditor.Status == report.Pass {
		auditor.Message += " " + s.audit.summary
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
	default:
		r.Message += v.waitAdvice()
		r.Observed = r.Message
	}
}

// reconsiderStale withdraws a wrong state that a queue has put right since.
func (v *verdicts) reconsiderStale(r *Result) {
	if r.Status != report.Fail || r.Symptom != ledger.Stale || !v.queued() || v.audit.doubt != nil {
		return
	}
	for resource, breach := range v.audit.breaches {
		if resource.check == r.check.ID && breach.Symptom != ledger.Lost {
			return
		}
	}
	v.decide(r, undecided("%s By the end of the run that was no longer so, so the queue may only have been slow. Raise --settle.", r.Message))
}

func (v *verdicts) waitAdvice() string {
	if !v.queued() {
		return ""
	}
	return fmt.Sprintf(" The wait was %s; if the endpoint's queue may take longer, raise --settle.", v.patience())
}

// overrule gives a result an outcome from elsewhere in the run, and the exchanges that it rests on.
func (v *verdicts) overrule(r *Result, outcome *Outcome, evidence []*answer) {
	v.decide(r, outcome)
	c := v.NewCase(r.check)
	c.history = evidence
	r.Exchanges, r.ExchangesOmitted = c.exchanges(outcome.Status)
}

// reportSporadicForgeries gives forgeries that get through at random one cause, which the checks that met them then follow.
func (v *verdicts) reportSporadicForgeries() {
	var admitted []*answer
	for _, r := range v.results {
		if r.sporadic {
			admitted = append(admitted, r.suspects...)
		}
	}
	if auditor := v.auditor(ledger.Admitted); len(admitted) > 0 && auditor != nil && (auditor.Status != report.Fail || auditor.sporadic) {
		v.overrule(auditor, failed("No forgery has an effect.", "Now and then the endpoint lets a forgery through, and refuses the same when it comes again: %s. "+
			"Verification may be skipped after an error, such as a failed look-up of the key, or on one replica.", blame(admitted...)).showing(ledger.Admitted), admitted)
	}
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
	if r.Status != report.Fail || v.byChance[mishap] == 0 && (mishap != ledger.Lost || !v.strayLoss) || len(r.check.Audits) > 0 || mishap == ledger.Doubled {
		return
	}
	if confirmed := !r.disturbed && r.Symptom != ledger.Stale; confirmed && v.share(mishap) <= rareShare {
		return
	}
	v.decide(r, undecided("%s Other deliveries are %s at random too, so nothing shows that this check's are the cause. Mend that first.", r.Message, mishap))
}
