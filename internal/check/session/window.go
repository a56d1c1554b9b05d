package session

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/report"
)

// refinements is how many offsets are tried between the last accepted and the first refused.
const refinements = 4

// MeasureWindow finds the edges that the endpoint really enforces, for the report. It judges nothing.
func (c *Case) MeasureWindow(ctx context.Context) error {
	documented := c.Profile.Timestamp
	if documented == nil {
		return notApplicable("%s sends no timestamp.", c.Profile.Title)
	}
	tolerance, margin := documented.Tolerance, variation.Margin(documented)
	ladder := []time.Duration{tolerance / 10, tolerance / 2, tolerance - margin, tolerance + margin, 2*tolerance + margin, 12 * tolerance, 288 * tolerance}
	window := &report.Window{DocumentedSeconds: seconds(tolerance), ClockSkewSeconds: seconds(c.skew)}
	for direction, edge := range map[time.Duration]*report.Edge{-1: &window.Past, 1: &window.Future} {
		accepted, refused, err := c.climb(ctx, direction, ladder)
		if err == nil && refused > 0 {
			var between []time.Duration
			for i := range time.Duration(refinements) {
				between = append(between, (accepted + (i+1)*(refused-accepted)/(refinements+1)).Round(time.Second))
			}
			var nearer, further time.Duration
			nearer, further, err = c.climb(ctx, direction, between)
			if accepted = max(accepted, nearer); further > 0 {
				refused = further
			}
		}
		if err != nil {
			return err
		}
		*edge = report.Edge{AcceptedSeconds: seconds(accepted), RefusedSeconds: seconds(refused)}
	}
	c.evidence.Window = window
	c.remark("Timestamps are accepted %s back and %s ahead.", reach(window.Past), reach(window.Future))
	return nil
}

// climb returns the last of the rising offsets that was accepted before the first that was refused. Either may be 0.
func (c *Case) climb(ctx context.Context, direction time.Duration, offsets []time.Duration) (accepted, refused time.Duration, err error) {
	c.answers = nil
	for _, offset := range offsets {
		e, err := c.newEvent(ctx, sender.EventSpec{})
		if err != nil {
			return 0, 0, err
		}
		label := fmt.Sprintf("a timestamp %s from now", direction*offset)
		if err := c.deliverAlso(ctx, delivery{label: label, event: e, build: variation.Offset(direction * offset)}); err != nil {
			return 0, 0, err
		}
	}
	if err := requireHeard(c.answers); err != nil {
		return 0, 0, err
	}
	through := where(c.answers, (*answer).acknowledged)
	if len(through) == len(c.answers) && c.noProbe() == nil {
		// The endpoint may acknowledge what it ignores.
		if through, err = c.actedOn(ctx, c.answers); err != nil {
			return 0, 0, err
		}
	}
	for i, a := range c.answers {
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
