package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/bulk"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/run/send"
	"github.com/hookconform/hookconform/internal/support/excerpt"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/report"
)

// sendPrinter shows what a job sends and what comes back. It is a send.Observer.
type sendPrinter struct {
	job        *send.Job
	out, notes io.Writer
}

func (p sendPrinter) preview() error {
	request, err := p.job.Preview()
	if err != nil {
		return err
	}
	if _, err = io.WriteString(p.out, request); err != nil {
		return err
	}
	// This ends the line on a terminal, and leaves a saved request exact.
	fmt.Fprintln(p.notes)
	return nil
}

func (p sendPrinter) many(ctx context.Context, count, concurrency int) error {
	if p.job.Rate > 0 {
		fmt.Fprintf(p.notes, "Sending at most %g events a second (--rate).\n", p.job.Rate)
	}
	summary, err := p.job.Many(ctx, count, concurrency)
	if summary != nil {
		fmt.Fprint(p.out, printable.Text(p.job.Redactor.Text(summary.String())))
	}
	return err
}

func (p sendPrinter) Sending(event sender.Event) {
	p.row("Event", "%s from %s", event.Type, p.job.Profile.Title)
	if p.job.Profile.HasEventID() {
		p.row("Event id", "%s", event.ID)
	}
	if event.Resource != "" {
		p.row("Resource", "%s", event.Resource)
	}
}

func (p sendPrinter) Attempted(response *wire.Response, err error) {
	if err != nil {
		p.row("No answer", "%s", wire.Explain(err))
		return
	}
	verdict := "not acknowledged"
	if p.job.Profile.Accepts(response.Status) {
		verdict = "acknowledged"
	}
	status := strings.TrimSpace(fmt.Sprint(response.Status, " ", http.StatusText(response.Status)))
	p.row("Answer", "%s in %s, %s", status, bulk.Round(response.Duration), verdict)
	if location := response.Header.Get("Location"); location != "" {
		p.row("Location", "%s", excerpt.Start(p.job.Redactor.Text(redact.URL(location))))
	}
	if body := excerpt.Start(p.job.Redactor.Text(string(response.Body))); body != "" {
		p.row("Body", "%s", body)
	}
}

func (p sendPrinter) Waiting(scheduled, actual time.Duration) {
	if actual == scheduled {
		p.row("Retry", "after %s", scheduled)
	} else {
		p.row("Retry", "after %s, shortened to %s", scheduled, bulk.Round(actual))
	}
}

func (p sendPrinter) GaveUp() { p.row("Gave up", "%s makes no further attempt", p.job.Profile.Title) }

func (p sendPrinter) row(label, format string, args ...any) {
	fmt.Fprintf(p.out, "%-11s%s\n", label, printable.Line(p.job.Redactor.Text(fmt.Sprintf(format, args...))))
}

// sendExit gives the end of a sending its exit code.
func sendExit(err error) error {
	switch {
	case errors.Is(err, send.ErrNotAcknowledged):
		return exitError{code: report.ExitFailed}
	case errors.Is(err, send.ErrInterrupted):
		return exitError{code: report.ExitIncomplete, cause: err}
	}
	return err
}
