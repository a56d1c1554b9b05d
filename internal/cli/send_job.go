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
	"github.com/hookconform/hookconform/internal/support/excerpt"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/internal/support/redact"
	"github.com/hookconform/hookconform/report"
)

// sendJob is what the send command's flags came to, with one method for each way of sending.
type sendJob struct {
	stream     *bulk.Stream
	redactor   *redact.Redactor
	rate       float64
	out, notes io.Writer
}

// printRequest writes the bytes that would be sent, apart from credentials.
func (j *sendJob) printRequest() error {
	_, request, err := j.stream.Next()
	if err != nil {
		return err
	}
	encoded, err := j.stream.Client.Encode(request)
	if err != nil {
		return err
	}
	if _, err = io.WriteString(j.out, j.redactor.Text(string(encoded))); err != nil {
		return err
	}
	// This ends the line on a terminal, and leaves a saved request exact.
	fmt.Fprintln(j.notes)
	return nil
}

func (j *sendJob) sendOne(ctx context.Context) error {
	event, request, err := j.stream.Next()
	if err != nil {
		return err
	}
	j.printEvent(event)
	response, err := j.attempt(ctx, request)
	return j.outcome(ctx, err == nil && j.stream.Profile.Accepts(response.Status), err)
}

func (j *sendJob) sendWithRetries(ctx context.Context, timeScale float64) error {
	event, _, err := j.stream.Next()
	if err != nil {
		return err
	}
	j.printEvent(event)
	attempts, err := sender.Delivery{
		Profile: j.stream.Profile,
		Event:   event,
		Keys:    j.stream.Keys,
		Clock:   announcingClock{Clock: sender.RealClock, job: j, scale: timeScale},
		Send:    j.attempt,
	}.Run(ctx)
	last := attempts[len(attempts)-1]
	if err == nil && !last.Acknowledged {
		j.print("Gave up", "%s makes no further attempt", j.stream.Profile.Title)
	}
	return j.outcome(ctx, last.Acknowledged, last.Err)
}

// announcingClock shortens each wait, and says that it is waiting.
type announcingClock struct {
	sender.Clock
	job   *sendJob
	scale float64
}

func (c announcingClock) Sleep(ctx context.Context, wait time.Duration) error {
	scaled := time.Duration(float64(wait) / c.scale)
	if scaled == wait {
		c.job.print("Retry", "after %s", wait)
	} else {
		c.job.print("Retry", "after %s, shortened to %s", wait, bulk.Round(scaled))
	}
	return c.Clock.Sleep(ctx, scaled)
}

func (j *sendJob) sendMany(ctx context.Context, count, concurrency int) error {
	if j.rate > 0 {
		fmt.Fprintf(j.notes, "Sending at most %g events a second (--rate).\n", j.rate)
	}
	j.stream.Pacer = bulk.NewPacer(j.rate)
	summary, err := j.stream.Run(ctx, count, concurrency)
	if err != nil {
		return err
	}
	fmt.Fprint(j.out, printable.Text(j.redactor.Text(summary.String())))
	return j.outcome(ctx, summary.Acknowledged == count, summary.Unreachable)
}

func (j *sendJob) attempt(ctx context.Context, request *wire.Request) (*wire.Response, error) {
	response, err := j.stream.Send(ctx, request)
	if err != nil {
		j.print("No answer", "%s", wire.Explain(err))
		return nil, err
	}
	verdict := "not acknowledged"
	if j.stream.Profile.Accepts(response.Status) {
		verdict = "acknowledged"
	}
	status := strings.TrimSpace(fmt.Sprint(response.Status, " ", http.StatusText(response.Status)))
	j.print("Answer", "%s in %s, %s", status, bulk.Round(response.Duration), verdict)
	if location := response.Header.Get("Location"); location != "" {
		j.print("Location", "%s", excerpt.Start(j.redactor.Text(redact.URL(location))))
	}
	if body := excerpt.Start(j.redactor.Text(string(response.Body))); body != "" {
		j.print("Body", "%s", body)
	}
	return response, nil
}

func (j *sendJob) printEvent(event sender.Event) {
	j.print("Event", "%s from %s", event.Type, j.stream.Profile.Title)
	if j.stream.Profile.HasEventID() {
		j.print("Event id", "%s", event.ID)
	}
	if event.Resource != "" {
		j.print("Resource", "%s", event.Resource)
	}
}

func (j *sendJob) print(label, format string, args ...any) {
	fmt.Fprintf(j.out, "%-11s%s\n", label, printable.Line(j.redactor.Text(fmt.Sprintf(format, args...))))
}

// outcome chooses the exit code. failure is why no answer came, if none did.
func (j *sendJob) outcome(ctx context.Context, acknowledged bool, failure error) error {
	switch {
	case acknowledged:
		return nil
	case ctx.Err() != nil:
		return exitError{code: report.ExitIncomplete, cause: errors.New("interrupted")}
	case wire.IsUnreachable(failure):
		return fmt.Errorf("could not reach %s: %s", j.stream.Client.URL().Host, wire.Explain(failure))
	}
	return exitError{code: report.ExitFailed}
}
