package check

import (
	"slices"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/report"
)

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
func (a *Assessment) Exchanges(sent, latest deliver.Answers, status report.Status) (kept []report.Exchange, omitted int) {
	limit := keepForProblem
	if status == report.Pass {
		limit = keepForPass
	}
	rank := func(answer *deliver.Answer) int {
		switch {
		case answer.Blamed:
			return 0
		case slices.Contains(latest, answer):
			return 1
		}
		return 2
	}
	ranked := slices.Clone(sent)
	slices.SortStableFunc(ranked, func(x, y *deliver.Answer) int { return rank(x) - rank(y) })
	ranked = ranked[:min(len(ranked), limit.exchanges)]
	for _, answer := range sent {
		if slices.Contains(ranked, answer) {
			kept = append(kept, a.exchange(answer, limit))
		}
	}
	return kept, len(sent) - len(kept)
}

func (a *Assessment) exchange(answer *deliver.Answer, limit keep) report.Exchange {
	exchange := report.Exchange{
		Label:      answer.Label,
		Method:     answer.Request.Method,
		URL:        a.texts.shared(a.Redactor.Text(redact.URL(answer.Client.URL().String()))),
		Request:    a.message(answer.Request.Header, answer.Request.Body, limit),
		DurationMS: Milliseconds(answer.Took()),
	}
	if answer.Response == nil {
		exchange.Error = a.Redactor.Text(answer.Silence())
		return exchange
	}
	var header wire.Headers
	for name, values := range answer.Response.Header {
		header.Add(name, strings.Join(values, ", "))
	}
	slices.SortFunc(header, func(x, y wire.Header) int { return strings.Compare(x.Name, y.Name) })
	response := a.message(header, answer.Response.Body, limit)
	response.Truncated = response.Truncated || answer.Response.Truncated
	exchange.Status, exchange.Response = answer.Response.Status, &response
	return exchange
}

func (a *Assessment) message(header wire.Headers, body []byte, limit keep) (message report.Message) {
	header = header[:min(len(header), limit.headers)]
	message.Headers = make([]string, 0, len(header))
	for _, h := range header {
		line, _ := clip(a.Redactor.Text(h.Name)+": "+a.Redactor.Header(h.Name, h.Value), maxHeaderBytes)
		message.Headers = append(message.Headers, a.texts.shared(line))
	}
	message.Body, message.Truncated = clip(a.Redactor.Text(string(body[:min(len(body), maxRedactedBytes)])), limit.bodyBytes)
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

func (a *Assessment) recentLog() string {
	if a.Target.Log == nil {
		return ""
	}
	log := a.Redactor.Text(a.Target.Log())
	return strings.Clone(strings.ToValidUTF8(log[max(0, len(log)-maxLogBytes):], "\uFFFD"))
}
