package dispatch

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// ShownBytes is how much of a response's body, and of its headers, the log keeps.
const ShownBytes = 8 << 10

// Excerpt returns the start of a text that may be shown, and whether there was more.
// It redacts first, since half a secret is not recognised.
func Excerpt(redactor *redact.Redactor, text []byte, limit int) (shown string, cut bool) {
	shown = redactor.Text(string(text))
	if cut = len(shown) > limit; cut {
		shown = shown[:limit]
	}
	return strings.ToValidUTF8(shown, "\uFFFD"), cut
}

// ShownURL returns an endpoint's URL without its credentials, of which some may be in the path.
// Only the endpoint's own count, so that the result stays the same while others come and go.
func ShownURL(record store.Endpoint) string {
	scheme, address, _ := strings.Cut(redact.URL(record.URL), "://")
	host := strings.IndexAny(address, "/?")
	if host < 0 {
		host = len(address)
	}
	secrets := slices.Concat(redact.URLSecrets(record.URL), record.Retired, []string{record.Secret, record.PreviousSecret})
	return scheme + "://" + address[:host] + redact.New(secrets...).Text(address[host:])
}

// logEntry is redacted before it is stored, so it stays clean when its endpoint is gone.
func (d *Dispatcher) logEntry(e *endpoint, t try, nextRetry time.Time) store.Attempt {
	redactor := d.Redactor()
	entry := store.Attempt{
		Number: t.Number, At: t.At, Duration: t.duration, URL: ShownURL(e.Endpoint),
		Error: redactor.Text(wire.Explain(t.Err)), Acknowledged: t.Acknowledged, NextRetry: nextRetry,
	}
	for _, header := range t.Request.Header {
		entry.Headers = append(entry.Headers, store.Header{Name: header.Name, Value: redactor.Header(header.Name, header.Value)})
	}
	for _, name := range slices.Sorted(maps.Keys(e.Headers)) {
		entry.Headers = append(entry.Headers, store.Header{Name: name, Value: redact.Mark})
	}
	if t.Err == nil && t.Response.Resent {
		entry.Error = "a reused connection closed without an answer, so the request was sent twice"
	}
	if t.Lost {
		entry.Error = "the acknowledgement was lost on purpose"
	}
	if t.Err == nil {
		entry.Response = logResponse(redactor, t.Response)
	}
	return entry
}

func logResponse(redactor *redact.Redactor, response *wire.Response) *store.Response {
	logged := &store.Response{Status: response.Status, Headers: []store.Header{}}
	logged.Body, logged.Truncated = Excerpt(redactor, response.Body, ShownBytes)
	logged.Truncated = logged.Truncated || response.Truncated
	room := ShownBytes
	for _, name := range slices.Sorted(maps.Keys(response.Header)) {
		for _, value := range response.Header[name] {
			if len(name)+len(value) > room {
				logged.Truncated = true
				continue
			}
			room -= len(name) + len(value)
			logged.Headers = append(logged.Headers, store.Header{Name: redactor.Text(name), Value: redactor.Header(name, value)})
		}
	}
	return logged
}

// announce tells the terminal about a delivery's newest attempts.
func (d *Dispatcher) announce(ctx context.Context, delivery store.Delivery) {
	if !d.options.Logger.Enabled(ctx, slog.LevelInfo) {
		return
	}
	for _, attempt := range delivery.Attempts {
		details := []any{
			"delivery", delivery.ID, "provider", delivery.Event.Provider, "type", d.Redactor().Text(delivery.Event.Type),
			"url", attempt.URL, "attempt", attempt.Number,
		}
		if attempt.Response != nil {
			details = append(details, "response", attempt.Response.Status)
		}
		if attempt.Error != "" {
			details = append(details, "error", attempt.Error)
		}
		if !attempt.NextRetry.IsZero() {
			details = append(details, "next_retry", attempt.NextRetry)
		}
		d.options.Logger.InfoContext(ctx, string(delivery.Status), details...)
	}
}
