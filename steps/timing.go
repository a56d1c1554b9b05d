package steps

import (
	"context"
	"fmt"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck"
	"github.com/hookconform/hookconform/internal/constanttime/timing"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

func timingSentences() []sentence {
	return []sentence{
		expect("nearly right and wholly wrong signatures take the same time to refuse", constantTime).forOneCheck(),
		expect("the source compares no HMAC with an ordinary comparison", cleanSource).forOneCheck(),
	}
}

type sourceKey struct{}

// ownersWord opens every message that rests on the owner's own scan.
const ownersWord = "By the owner's statement, from a scan that the owner ran: "

func hasSource(s *scene) bool { return s.Endpoint.Source != "" || s.Endpoint.SourceReport != "" }

// scanSource reads the source, or the owner's report on it, once for the two checks that rest on it.
func scanSource(ctx context.Context, s *scene) (sourcecheck.Result, error) {
	return check.Learn(s.Assessment, sourceKey{}, func() (sourcecheck.Result, error) {
		if s.Endpoint.SourceReport != "" {
			return sourcecheck.ReadReport(s.Endpoint.SourceReport)
		}
		return sourcecheck.Scan(ctx, s.Endpoint.Source)
	})
}

// restOn records that the check's result rests on a scan, and returns the words that say whose it is.
func restOn(s *scene, scan sourcecheck.Result) (attribution string) {
	s.Measured.Scan = &report.Scan{Digest: scan.Digest, Files: scan.Files, Suppressed: len(scan.Suppressed), ByOwner: s.Endpoint.SourceReport != ""}
	if s.Measured.Scan.ByOwner {
		return ownersWord
	}
	return ""
}

// cleanSource looks for signatures and shared tokens that are compared in variable time.
func cleanSource(ctx context.Context, s *scene, _ arguments) (string, error) {
	if !hasSource(s) {
		return "", outcome.Skipped("Neither the source (%s) nor its owner's scan (%s) is given. A plain == can be found only there.",
			s.Setting(configkey.Source), s.Setting(configkey.SourceReport))
	}
	scan, err := scanSource(ctx, s)
	if err != nil {
		return "", outcome.Undecided("The source could not be read: %v.", err)
	}
	attribution := restOn(s, scan)
	shown, err := judgeScan(s, scan)
	if err != nil {
		end := outcome.Of(err)
		end.Observed = attribution + end.Observed
		return "", end
	}
	return attribution + shown, nil
}

func judgeScan(s *scene, scan sourcecheck.Result) (string, error) {
	switch {
	case len(scan.Findings) > 0:
		s.Measured.Findings = scan.Findings
		var places []string
		for _, finding := range scan.Findings {
			places = append(places, fmt.Sprintf("%s:%d", finding.File, finding.Line))
		}
		return "", outcome.Failed("Every signature and shared token is compared with a constant-time function.",
			"A signature or token is compared in variable time at %s.", outcome.FirstFew(places))
	case len(scan.Lost) > 0 || len(scan.Unread) > 0:
		var gaps []string
		for _, lost := range scan.Lost {
			gaps = append(gaps, fmt.Sprintf("%s:%d: %s", lost.File, lost.Line, lost.Message))
		}
		return "", outcome.Undecided("Some of the source could not be followed: %s.", outcome.FirstFew(append(gaps, scan.Unread...)))
	case scan.Status() != report.Pass:
		return "", outcome.Undecided("No code that verifies an HMAC was found in %s. Scan the folder that holds the verifier.",
			outcome.Counted(scan.Files, "file", "files"))
	}
	shown := outcome.Counted(scan.Verifications, "comparison", "comparisons") + " of a signature or token found, none in variable time."
	if n := len(scan.Suppressed); n > 0 {
		shown += " " + outcome.Counted(n, "finding is", "findings are") + " suppressed by a comment in the source."
	}
	return shown, nil
}

// constantTime measures, and falls back on a clean source check when the measurement cannot decide.
func constantTime(ctx context.Context, s *scene, _ arguments) (string, error) {
	// An endpoint that compares nothing leaks nothing, and must not pass for that.
	s.Answers = nil
	if err := sendOnNew(ctx, s, deliver.Forgery("a forgery", nil), sender.EventSpec{}); err != nil {
		return "", err
	}
	if err := premise(ctx, s, refused); err != nil {
		return "", err
	}
	result, err := measureRefusals(ctx, s)
	s.Measured.Timing = result.Evidence
	switch {
	case err != nil:
		return "", err
	case result.Status == report.Fail:
		return "", outcome.Failed("Wrong signatures take the same time to refuse, however much of them is right.", "%s", result.Message)
	case result.Status == report.Pass:
		return result.Message, nil
	case hasSource(s):
		if scan, err := scanSource(ctx, s); err == nil && scan.Status() == report.Pass {
			return restOn(s, scan) + "This rests on the source check, which is clean. The measurement did not decide: " + result.Message, nil
		}
	}
	return "", outcome.Undecided("%s", result.Message)
}

func measureRefusals(ctx context.Context, s *scene) (timing.Result, error) {
	// The measurement keeps its one connection alive, whatever the other checks do.
	client, err := s.Line.NewClient(s.Line.Direct(s.Line.Replicas()[0]).URL().String(), s.Target.TLS, s.Line.CustomHeaders())
	if err != nil {
		return timing.Result{}, err
	}
	var about *deliver.Trail
	if s.Target.Prepare != nil {
		about = s.Focus[0].Trail
	}
	return timing.Measure(ctx, timing.Subject{
		Client: client,
		Draft: func() (sender.Draft, error) {
			e, err := s.Line.Render(sender.EventSpec{}, about)
			return s.Line.Draft(e), err
		},
		Wait:             s.Wait,
		IgnoresForgeries: s.Prober.Usable(),
	}, timing.Options{
		Budget: s.Endpoint.TimingBudget, Resolution: s.Endpoint.TimingResolution, Seed: s.Seed, Progress: s.Progress, Wording: s.Wording,
	}), ctx.Err()
}
