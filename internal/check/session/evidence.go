package session

import (
	"slices"
	"strings"
	"sync"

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

// exchanges picks what a reader most needs: the requests that a failure rests on, then the check's own, then controls.
func (c *Case) exchanges(status report.Status) (kept []report.Exchange, omitted int) {
	limit := keepForProblem
	if status == report.Pass {
		limit = keepForPass
	}
	rank := func(a *answer) int {
		switch {
		case a.blamed:
			return 0
		case slices.Contains(c.answers, a):
			return 1
		}
		return 2
	}
	ranked := slices.Clone(c.history)
	slices.SortStableFunc(ranked, func(a, b *answer) int { return rank(a) - rank(b) })
	ranked = ranked[:min(len(ranked), limit.exchanges)]
	for _, a := range c.history {
		if slices.Contains(ranked, a) {
			kept = append(kept, c.exchange(a, limit))
		}
	}
	return kept, len(c.history) - len(kept)
}

func (c *Case) exchange(a *answer, limit keep) report.Exchange {
	exchange := report.Exchange{
		Label:      a.label,
		Method:     a.request.Method,
		URL:        c.texts.shared(c.Redactor.Text(redact.URL(a.client.URL().String()))),
		Request:    c.message(a.request.Header, a.request.Body, limit),
		DurationMS: milliseconds(a.took()),
	}
	if a.response == nil {
		exchange.Error = c.Redactor.Text(a.silence())
		return exchange
	}
	var header wire.Headers
	for name, values := range a.response.Header {
		header.Add(name, strings.Join(values, ", "))
	}
	slices.SortFunc(header, func(a, b wire.Header) int { return strings.Compare(a.Name, b.Name) })
	response := c.message(header, a.response.Body, limit)
	response.Truncated = response.Truncated || a.response.Truncated
	exchange.Status, exchange.Response = a.response.Status, &response
	return exchange
}

func (c *Case) message(header wire.Headers, body []byte, limit keep) (message report.Message) {
	header = header[:min(len(header), limit.headers)]
	message.Headers = make([]string, 0, len(header))
	for _, h := range header {
		line, _ := clip(c.Redactor.Text(h.Name)+": "+c.Redactor.Header(h.Name, h.Value), maxHeaderBytes)
		message.Headers = append(message.Headers, c.texts.shared(line))
	}
	message.Body, message.Truncated = clip(c.Redactor.Text(string(body[:min(len(body), maxRedactedBytes)])), limit.bodyBytes)
	return message
}

// texts lets the exchanges of a session share the lines that they repeat.
type texts struct{ known sync.Map }

func (t *texts) shared(text string) string {
	known, _ := t.known.LoadOrStore(text, text)
	return known.(string)
}

// clip copies the start of a text, so that the rest can be freed.
func clip(text string, size int) (start string, cut bool) {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), size)], "\uFFFD")), len(text) > size
}

func (s *Session) recentLog() string {
	if s.Target.Log == nil {
		return ""
	}
	log := s.Redactor.Text(s.Target.Log())
	return strings.Clone(strings.ToValidUTF8(log[max(0, len(log)-maxLogBytes):], "\uFFFD"))
}
