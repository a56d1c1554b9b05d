// Package fleet runs the suite against any number of endpoints and gathers one report.
package fleet

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/run/engine"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/version"
	"github.com/hookconform/hookconform/report"
)

// DefaultConcurrency is how many endpoints are tested at once. Most of a test is spent waiting, so it does not follow the cores.
const DefaultConcurrency = 16

// Options are what a caller may add to a run. Each may be nil.
type Options struct {
	// Progress is called at the start and after each step, never by two goroutines at once.
	Progress func(Progress)
	// Rerun returns the command that runs one check of a resolved endpoint again.
	Rerun func(endpoint harness.Endpoint, checkID string, seed int64) string
	// Wording names the settings in advice.
	Wording configkey.Wording
	// OwnSteps defines steps that the scenarios of the configuration's features may use.
	OwnSteps engine.OwnSteps
}

// Progress is how far a run has come.
type Progress struct {
	// Finished counts endpoints, the Reused ones of a resumed run included.
	Finished, Reused, Endpoints int
	// Latest is the latest step. It is zero at the start.
	Latest engine.Progress
}

// member is one endpoint of the run.
type member struct {
	endpoint harness.Endpoint
	profile  *profile.Profile
	digest   string
	host     *host
	job      job // nil once there is a result
	result   report.Endpoint
}

// Run tests the endpoints of config. An error is a fault in config, and then nothing was sent.
// When ctx ends early, the report is marked as interrupted and holds what was finished.
func Run(ctx context.Context, config harness.Config, options Options) (*report.Report, error) {
	started := time.Now()
	checks, err := engine.LoadSuite(options.OwnSteps, config.Features...)
	if err != nil {
		return nil, err
	}
	members, shard, err := enrol(config, checks)
	if err != nil {
		return nil, err
	}
	result := &report.Report{
		SchemaVersion: report.SchemaVersion,
		ToolVersion:   version.String(),
		Suite:         report.Suite{Version: checks.Version, Digest: checks.Digest},
		Seed:          config.Seed,
		StartedAt:     started.UTC(),
		Shard:         shard,
		ExitPolicy:    &report.ExitPolicy{Strict: config.Strict, AllowIncomplete: config.AllowIncomplete},
		Endpoints:     make([]report.Endpoint, len(members)),
	}
	finished, err := resume(config.Resume, result)
	if err != nil {
		return nil, err
	}
	// Short enough to type, and to survive JSON tools that know only float64.
	result.Seed = cmp.Or(result.Seed, 1+rand.Int64N(999_999_999))

	schedule := newSchedule(cmp.Or(config.Concurrency, DefaultConcurrency), options.Progress)
	for _, m := range members {
		if earlier, ok := finished[m.digest]; ok && m.reuse(earlier, checks) {
			continue
		}
		m.job, err = engine.NewJob(m.endpoint, engine.Options{
			Suite: checks, Seed: result.Seed, Wait: m.host.wait, Progress: schedule.step,
			Wording: options.Wording, OwnSteps: options.OwnSteps, Crowded: len(members) > DefaultConcurrency,
		})
		if err != nil {
			return nil, blame(m.endpoint, err, len(config.Endpoints))
		}
	}
	schedule.run(ctx, members)

	for i, m := range members {
		result.Endpoints[i] = m.conclude(result, options)
		result.Interrupted = result.Interrupted || m.result.Interrupted
	}
	result.DurationMS = float64(time.Since(started).Microseconds()) / 1000
	result.Judge()
	return result, nil
}

// enrol validates and resolves the endpoints of this run's shard.
func enrol(config harness.Config, checks *suite.Suite) ([]*member, *report.Shard, error) {
	switch {
	case len(config.Endpoints) == 0:
		return nil, nil, errors.New("there is no endpoint to test")
	case config.Concurrency < 0:
		return nil, nil, errors.New("concurrency must not be negative")
	}
	endpoints, shard, err := takeShard(config.Endpoints, config.Shard)
	if err != nil {
		return nil, nil, err
	}
	members := make([]*member, len(endpoints))
	for i, endpoint := range endpoints {
		m := &member{endpoint: endpoint}
		if err := m.prepare(checks); err != nil {
			return nil, nil, blame(endpoint, err, len(config.Endpoints))
		}
		members[i] = m
	}
	assignHosts(members)
	return members, shard, nil
}

func (m *member) prepare(checks *suite.Suite) (err error) {
	if err := m.endpoint.Resolve(); err != nil {
		return err
	}
	if err := cmp.Or(checkNames(m.endpoint, checks), checkPaths(m.endpoint)); err != nil {
		return err
	}
	var setting string
	if m.profile, setting, err = engine.LoadProfile(m.endpoint); err != nil {
		return locate(m.endpoint, err, setting)
	}
	m.digest, err = configDigest(m.endpoint, m.profile, checks)
	return err
}

// conclude adds to the member's result what belongs to this run, even if the result is from an earlier one.
func (m *member) conclude(run *report.Report, options Options) report.Endpoint {
	result := m.result
	result.ConfigDigest = m.digest
	result.Checks = slices.Clone(result.Checks)
	for i := range result.Checks {
		check := &result.Checks[i]
		check.Waiver = waiverFor(*check, m.endpoint.Waivers, run.StartedAt)
		check.Rerun = ""
		if options.Rerun != nil && (check.Status == report.Fail || check.Status == report.Inconclusive) {
			check.Rerun = options.Rerun(m.endpoint, check.ID, run.Seed)
		}
	}
	return result
}
