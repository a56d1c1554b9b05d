package check

import (
	"slices"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/report"
)

// Scribe puts outcomes and exchanges into the words of a report, with no secret among them.
type Scribe struct {
	redactor *redact.Redactor
	// log, if set, returns the endpoint's recent output.
	log   func() string
	texts texts
}

// Decide gives a result its status and its words.
func (s *Scribe) Decide(r *Result, end *outcome.Outcome) {
	r.Status, r.Symptom, r.Message = end.Status, end.Symptom, s.redactor.Text(end.Observed)
	r.Expected, r.Observed, r.Log = "", "", ""
	if r.Status == report.Fail {
		r.Expected, r.Observed, r.Log = s.redactor.Text(end.Expected), r.Message, s.recentLog()
	}
}

// keep bounds what a report holds of one check. A fleet's report is mostly passes, so they keep little.
type keep struct{ exchanges, bodyBytes, headers int }

var (
	keepForPass    = keep{exchanges: 1, bodyBytes: 160, headers: 12}
	keepForProblem = keep{exchanges: 6, bodyBytes: 2048, headers: 30}
)

const (
	maxHeaderBytes = 512
	maxLogBytes    = 4096
	// maxRedactedBytes is the most that is read of any answer; only our own padding is longer.
	maxRedactedBytes = 64 << 10
)

// Exchanges picks what a reader most needs: the requests that a failure rests on, then the check's own, then controls.
func (s *Scribe) Exchanges(sent, latest deliver.Answers, status report.Status) (kept []report.Exchange, omitted int) {
	limit := keepForProblem
	if status == report.Pass {
		limit = keepForPass
	}
	rank := func(a *deliver.Answer) int {
		switch {
		case a.Blamed:
			return 0
		case slices.Contains(latest, a):
			return 1
		}
		return 2
	}
	ranked := slices.Clone(sent)
	slices.SortStableFunc(ranked, func(x, y *deliver.Answer) int { return rank(x) - rank(y) })
	ranked = ranked[:min(len(ranked), limit.exchanges)]
	for _, a := range sent {
		if slices.Contains(ranked, a) {
			kept = append(kept, s.exchange(a, limit))
		}
	}
	return kept, len(sent) - len(kept)
}

func (s *Scribe) exchange(a *deliver.Answer, limit keep) report.Exchange {
	exchange := report.Exchange{
		Label:      a.Label,
		Method:     a.Request.Method,
		URL:        s.texts.shared(s.redactor.Text(redact.URL(a.Client.URL().String()))),
		Request:    s.message(a.Request.Header, a.Request.Body, limit),
		DurationMS: Milliseconds(a.Took()),
	}
	if a.Response == nil {
		exchange.Error = s.redactor.Text(a.Silence())
		return exchange
	}
	var header wire.Headers
	for name, values := range a.Response.Header {
		header.Add(name, strings.Join(values, ", "))
	}
	slices.SortFunc(header, func(x, y wire.Header) int { return strings.Compare(x.Name, y.Name) })
	response := s.message(header, a.Response.Body, limit)
	response.Truncated = response.Truncated || a.Response.Truncated
	exchange.Status, exchange.Response = a.Response.Status, &response
	return exchange
}

func (s *Scribe) message(header wire.Headers, body []byte, limit keep) (message report.Message) {
	header = header[:min(len(header), limit.headers)]
	message.Headers = make([]string, 0, len(header))
	for _, h := range header {
		line, _ := clip(s.redactor.Text(h.Name)+": "+s.redactor.Header(h.Name, h.Value), maxHeaderBytes)
		message.Headers = append(message.Headers, s.texts.shared(line))
	}
	message.Body, message.Truncated = clip(s.redactor.Text(string(body[:min(len(body), maxRedactedBytes)])), limit.bodyBytes)
	return message
}

// texts lets the exchanges of an assessment share the lines that they repeat.
type texts struct{ known sync.Map }

func (t *texts) shared(text string) string {
	known, _ := t.known.LoadOrStore(text, text)
	return known.(string)
}

// clip copies the start of a text, so that the rest can be freed.
func clip(text string, size int) (start string, cut bool) {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), size)], "\uFFFD")), len(text) > size
}

func (s *Scribe) recentLog() string {
	if s.log == nil {
		return ""
	}
	log := s.redactor.Text(s.log())
	return strings.Clone(strings.ToValidUTF8(log[max(0, len(log)-maxLogBytes):], "\uFFFD"))
}
