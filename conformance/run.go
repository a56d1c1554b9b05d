// Package conformance plays a webhook provider against endpoints and judges them.
//
// [Run] tests endpoints that are described by a configuration, and returns the
// report. [Test] tests an http.Handler inside go test.
package conformance

import (
	"context"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/fleet"
	"github.com/hookconform/hookconform/report"
)

// Run tests the endpoints of config, which may come from [harness.Load] or be written in Go.
// It writes no file and does not change config. It prints nothing, except that
// testcontainers logs a few lines when it first connects to a Docker engine.
//
// An error is a fault in config, and then nothing was sent. An endpoint that
// fails or cannot be reached is a result, not an error. When ctx ends early, Run
// stops what it launched and returns a report that is marked as interrupted.
func Run(ctx context.Context, config harness.Config) (*report.Report, error) {
	return RunWithSteps(ctx, config, nil)
}

// RunWithSteps is [Run] for a configuration whose features use steps of your own. define is a godog scenario
// initializer. It is called for each scenario that uses one of its steps, and once before, to learn their patterns.
// Package [github.com/hookconform/hookconform/steps] has what such a step needs.
func RunWithSteps(ctx context.Context, config harness.Config, define func(*godog.ScenarioContext)) (*report.Report, error) {
	return fleet.Run(ctx, config, fleet.Options{Wording: fieldOf, OwnSteps: define})
}
