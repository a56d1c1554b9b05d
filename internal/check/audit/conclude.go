package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/ledger"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// verdicts are the results of the selected checks, while they are weighed against the whole run.
type verdicts struct {
	*check.Assessment
	*record
	results []*check.Result
	// controls counts the plain events, and byChance those of them that each symptom befell.
	controls int
	byChance map[ledger.Symptom]int
	// strayLoss is set if a check lost an event, and did not when it was run again.
	strayLoss bool
}

// Conclude makes the results final. What the run has seen counts whichever check saw it,
// and no check is blamed for what also befalls plain deliveries.
func (a *Auditor) Conclude(results []*check.Result) {
	v := &verdicts{Assessment: a.Assessment, record: &a.record, results: results, byChance: map[ledger.Symptom]int{}}
	for _, r := range v.Line.Trails() {
		if r.Control {
			v.controls++
		}
	}
	v.recogniseLosses()
	for _, r := range results {
		if r.Otherwise != nil && v.answerer(r.Symptom) != nil {
			*r = *r.Otherwise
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
	if doubt := cmp.Or(v.unsteady, v.doubt); doubt != nil {
		v.cloud(ledger.Lost, doubt)
	}
	if answerer := v.answerer(ledger.Lost); answerer != nil && answerer.Status == report.Pass {
		answerer.Message += " " + v.summary
	}
}

// answerer is the check that a symptom belongs to wherever it shows, or nil if that is not selected.
func (v *verdicts) answerer(symptom ledger.Symptom) *check.Result {
	return v.find(func(r *check.Result) bool { return slices.Contains(r.Spec.Audits, symptom) })
}

func (v *verdicts) find(matches func(*check.Result) bool) *check.Result {
	if i := slices.IndexFunc(v.results, matches); i >= 0 {
		return v.results[i]
	}
	return nil
}

// cloud keeps the answerer of a symptom from passing.
func (v *verdicts) cloud(symptom ledger.Symptom, doubt *outcome.Outcome) {
	if answerer := v.answerer(symptom); answerer == nil {
		v.note(doubt.Observed)
	} else if answerer.Status == report.Pass {
		v.Scribe.Decide(answerer, doubt)
	}
}

func (v *verdicts) note(text string) { v.notes = append(v.notes, v.Redactor.Text(text)) }

// reconsiderAwaited goes by what became of the work that a check was missing.
func (v *verdicts) reconsiderAwaited(r *check.Result) {
	if len(r.Awaited) == 0 {
		return
	}
	came := !slices.ContainsFunc(r.Awaited, func(w *check.Awaited) bool { return !w.Came })
	switch {
	case came && r.AwaitsOnly:
		v.Scribe.Decide(r, &outcome.Outcome{Status: report.Pass, Observed: fmt.Sprintf("The work was done, but later than %s, so it was seen only at the end of the run.", v.Endpoint.Settle)})
	case came:
		v.Scribe.Decide(r, outcome.Undecided("An effect came later than %s, when the check had given up. Raise %s.", v.Endpoint.Settle, v.Setting(configkey.Settle)))
	case r.Status != report.Fail:
	case v.unsteady != nil:
		v.Scribe.Decide(r, outcome.Undecided("%s %s", r.Message, v.unsteady.Observed).Showing(ledger.Lost))
	case r.Awaited[0].Forgotten:
		r.Message += " The endpoint took the events for new when they were sent again, so it had stored none of them."
		r.Observed = r.Message
	case r.Interrupted && v.Prober.Queued() && v.Endpoint.Settle < maxPatience:
		v.Scribe.Decide(r, outcome.Undecided("%s It had not come after %s, but the endpoint works from a queue, which may yet retry it when a lease or a back-off ends. "+
			"Set %s above that time. With a minute or more, work that stays away has failed.", r.Message, patience(v.Endpoint.Settle), v.Setting(configkey.Settle)).Showing(ledger.Lost))
	default:
		r.Message += v.waitAdvice()
		r.Observed = r.Message
	}
}

// reconsiderStale withdraws a wrong state that a queue has put right since.
func (v *verdicts) reconsiderStale(r *check.Result) {
	if r.Status != report.Fail || r.Symptom != ledger.Stale || !v.Prober.Queued() || v.doubt != nil {
		return
	}
	if r.Suspects.Any(func(a *deliver.Answer) bool { return v.Ledger.RestsUnjudged(a.About()) }) {
		return // the check has expected more than the ledger does, and nothing has changed since
	}
	for resource, breach := range v.breaches {
		if resource.Check == r.Spec.ID && breach.Symptom != ledger.Lost {
			return
		}
	}
	v.Scribe.Decide(r, outcome.Undecided("%s By the end of the run that was no longer so, so the queue may only have been slow. Raise %s.", r.Message, v.Setting(configkey.Settle)))
}

func (v *verdicts) waitAdvice() string {
	if !v.Prober.Queued() {
		return ""
	}
	return fmt.Sprintf(" The wait was %s; if the endpoint's queue may take longer, raise %s.", patience(v.Endpoint.Settle), v.Setting(configkey.Settle))
}

// overrule gives a result an outcome from elsewhere in the run, and the exchanges that it rests on.
func (v *verdicts) overrule(r *check.Result, end *outcome.Outcome, evidence deliver.Answers) {
	v.Scribe.Decide(r, end)
	r.Exchanges, r.ExchangesOmitted = v.Scribe.Exchanges(evidence, nil, end.Status)
}
