package steps

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/report"
)

// refinements is how many offsets are tried between the last accepted and the first refused.
const refinements = 4

func timestampSentences() []sentence {
	return []sentence{
		ofProvider("the provider demands that deliveries from the past are refused", requireWindow(suite.OldTimestamps, "old deliveries")),
		ofProvider("the provider demands that deliveries from the future are refused", requireWindow(suite.FutureTimestamps, "deliveries from the future")),
		do("the window that the endpoint enforces has been measured", measureWindow).needing(requireTimestamp).forOneCheck(),
	}
}

func requireTimestamp(t check.Terms) error {
	if t.Profile.Timestamp == nil {
		return outcome.NotApplicable("%s sends no timestamp.", t.Profile.Title)
	}
	return nil
}

func requireWindow(rule suite.Rule, deliveries string) func(check.Terms) error {
	return func(t check.Terms) error {
		if t.Profile.Timestamp == nil || !t.Binds(rule) {
			return outcome.NotApplicable("%s does not demand that %s are refused.", t.Profile.Title, deliveries)
		}
		return nil
	}
}

// unlessDelayed withdraws a failure when a timestamp at the window's edge may have crossed it on the way.
func unlessDelayed(s *scene, answers deliver.Answers, err error) error {
	if err == nil || s.Profile.Timestamp == nil {
		return err
	}
	// The endpoint's clock is known to two seconds at best.
	allowed := variation.Margin(s.Profile.Timestamp) - 2*time.Second
	for _, a := range answers {
		if took := a.Took(); a.AtEdge && a.Blamed && allowed > 0 && took > allowed {
			return outcome.Undecided("A timestamp at the edge of the window was answered only after %s, too late to tell on which side it fell.", took.Round(time.Second))
		}
	}
	return err
}

// measureWindow finds the edges that the endpoint really enforces, for the report. It judges nothing.
func measureWindow(ctx context.Context, s *scene, _ arguments) (err error) {
	documented := s.Profile.Timestamp
	tolerance, margin := documented.Tolerance, variation.Margin(documented)
	ladder := []time.Duration{tolerance / 10, tolerance / 2, tolerance - margin, tolerance + margin, 2*tolerance + margin, 12 * tolerance, 288 * tolerance}
	window := &report.Window{DocumentedSeconds: seconds(tolerance), ClockSkewSeconds: seconds(s.Line.Skew)}
	if window.Past, err = findEdge(ctx, s, -1, ladder); err != nil {
		return err
	}
	if window.Future, err = findEdge(ctx, s, 1, ladder); err != nil {
		return err
	}
	s.Measured.Window = window
	s.Remark("Timestamps are accepted %s back and %s ahead.", reach(window.Past), reach(window.Future))
	return nil
}

func findEdge(ctx context.Context, s *scene, direction time.Duration, ladder []time.Duration) (report.Edge, error) {
	accepted, refused, err := climb(ctx, s, direction, ladder)
	if err == nil && refused > 0 {
		var between []time.Duration
		for i := range time.Duration(refinements) {
			between = append(between, (accepted + (i+1)*(refused-accepted)/(refinements+1)).Round(time.Second))
		}
		var nearer, further time.Duration
		nearer, further, err = climb(ctx, s, direction, between)
		accepted, refused = max(accepted, nearer), cmp.Or(further, refused)
	}
	return report.Edge{AcceptedSeconds: seconds(accepted), RefusedSeconds: seconds(refused)}, err
}

// climb returns the last of the rising offsets that was accepted before the first that was refused. Either may be 0.
func climb(ctx context.Context, s *scene, direction time.Duration, offsets []time.Duration) (accepted, refused time.Duration, err error) {
	s = s.aside()
	for _, offset := range offsets {
		d := deliver.Delivery{Label: fmt.Sprintf("a timestamp %s from now", direction*offset), Build: variation.Offset(direction * offset)}
		if err := sendOnNew(ctx, s, d, sender.EventSpec{}); err != nil {
			return 0, 0, err
		}
	}
	if err := s.RequireHeard(s.Answers...); err != nil {
		return 0, 0, err
	}
	through := s.Answers.Where((*deliver.Answer).Acknowledged)
	if len(through) == len(s.Answers) && s.Prober.Usable() {
		// The endpoint may acknowledge what it ignores.
		if through, err = actedOn(ctx, s, s.Answers); err != nil {
			return 0, 0, err
		}
	}
	for i, a := range s.Answers {
		if !slices.Contains(through, a) {
			return accepted, offsets[i], nil
		}
		accepted = offsets[i]
	}
	return accepted, 0, nil
}

func seconds(d time.Duration) int64 { return int64(d / time.Second) }

func reach(edge report.Edge) string {
	if edge.RefusedSeconds == 0 {
		return fmt.Sprintf("at least %d s", edge.AcceptedSeconds)
	}
	return fmt.Sprintf("%d to %d s", edge.AcceptedSeconds, edge.RefusedSeconds)
}
