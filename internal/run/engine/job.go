// Package engine runs the suite against one endpoint and returns its part of the report.
// It never prints or exits.
package engine

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/audit"
	"github.com/hookconform/hookconform/internal/check/calibrate"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/endpoint/target"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/suite"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// Options are what a job takes from the run that it is part of.
type Options struct {
	Suite *suite.Suite
	// OwnSteps, if set, defines the steps that LoadSuite was given.
	OwnSteps OwnSteps
	Seed     int64
	// Wait, if set, is the rate limit of the endpoint's host.
	Wait     func(context.Context) error
	Progress func(Progress)
	// Wording names the settings in advice.
	Wording configkey.Wording
	// Clock is the real one unless a test replaces it.
	Clock sender.Clock
	// Crowded says that many jobs may wait together for their turn alone, so that each must keep little.
	Crowded bool
}

// Progress says how far a job has come.
type Progress struct {
	Endpoint    string
	Done, Total int
	Detail      string
}

// Job is the suite and one endpoint. Call RunShared, then RunAlone if NeedsAlone, and always Finish.
type Job struct {
	endpoint harness.Endpoint
	options  Options
	profile  *profile.Profile
	keys     deliver.Keys
	redactor *redact.Redactor
	// planned are the checks that are selected and that the provider's profile does not rule out.
	planned  map[string]bool
	selected map[string]bool

	target     *target.Target
	assessment *check.Assessment
	auditor    *audit.Auditor
	// openErr says why there is no assessment.
	openErr              error
	interrupted, audited bool
	started              time.Time
	spent                time.Duration

	mu sync.Mutex
	// results has each check that has run to its end.
	results map[string]*check.Result
}

// NewJob checks a resolved endpoint against its provider, the suite and the files that it names. It sends nothing.
func NewJob(endpoint harness.Endpoint, options Options) (*Job, error) {
	if options.Clock == nil {
		options.Clock = sender.RealClock
	}
	job := &Job{endpoint: endpoint, options: options, planned: map[string]bool{}, results: map[string]*check.Result{}}
	var err error
	if job.profile, err = checkedProfile(endpoint, options.Suite); err != nil {
		return nil, err
	}
	if job.keys, err = keysOf(endpoint, job.profile); err != nil {
		return nil, err
	}
	if err = target.Check(endpoint); err != nil {
		return nil, err
	}
	if job.selected, err = options.Suite.Select(endpoint.Only, endpoint.Skip); err != nil {
		return nil, err
	}
	for _, spec := range options.Suite.Checks {
		if _, applies := spec.LevelFor(job.profile); applies && job.selected[spec.ID] {
			job.planned[spec.ID] = true
		}
	}
	return job, nil
}

// checkedProfile is LoadProfile with the endpoint's event types and the profile's levels checked.
func checkedProfile(endpoint harness.Endpoint, checks *suite.Suite) (*profile.Profile, error) {
	p, _, err := LoadProfile(endpoint)
	if err != nil {
		return nil, err
	}
	for _, eventType := range endpoint.Events {
		if _, err := p.Event(eventType); err != nil {
			return nil, err
		}
	}
	return p, p.CheckLevels(checks.Names())
}

func keysOf(endpoint harness.Endpoint, p *profile.Profile) (keys deliver.Keys, err error) {
	for _, secret := range []struct {
		name, text string
		key        *[]byte
	}{
		{"the secret", endpoint.Secret, &keys.Current},
		{"the previous secret", endpoint.PreviousSecret, &keys.Previous},
		{"the retired secret", endpoint.RetiredSecret, &keys.Retired},
	} {
		if secret.text == "" {
			continue
		}
		if *secret.key, err = p.Key(secret.text); err != nil {
			return keys, fmt.Errorf("%s cannot be used: %w", secret.name, err)
		}
	}
	return keys, nil
}

// RunShared opens the target and runs the checks that other jobs may run beside.
func (j *Job) RunShared(ctx context.Context) {
	j.started = time.Now()
	defer j.account(ctx, j.started)
	if ctx.Err() != nil {
		return
	}
	if j.openErr = j.open(ctx); j.openErr != nil {
		return
	}
	// A fleet parks hundreds of jobs after this.
	defer j.assessment.Line.Close()
	calibrate.Run(ctx, j.assessment)
	j.run(ctx, suite.Genuine, suite.Serial, suite.Hostile)
	if !j.NeedsAlone() {
		j.runRest(ctx)
	} else if j.options.Crowded {
		j.assessment.Line.Shed()
	}
}

// runRest audits the ledger before a restart can make the probe forget, and before signed nonsense can stop a queue.
func (j *Job) runRest(ctx context.Context) {
	for _, phases := range [][]suite.Phase{{suite.Quiet, suite.Late}, {suite.Restarts}, {suite.Last}} {
		j.run(ctx, phases...)
		j.auditor.TestSight(ctx, j.finished())
		j.auditor.Audit(ctx)
	}
	j.confirmAlive(ctx)
	j.audited = ctx.Err() == nil
}

// finished lists the results so far, in the order of the suite.
func (j *Job) finished() (results []*check.Result) {
	for _, spec := range j.options.Suite.Checks {
		if result := j.results[spec.ID]; result != nil {
			results = append(results, result)
		}
	}
	return results
}

// NeedsAlone reports whether checks are left that measure time or kill the endpoint.
func (j *Job) NeedsAlone() bool {
	if j.assessment == nil || j.assessment.Gate.Halted() != nil || j.interrupted {
		return false
	}
	return len(j.checksOf(suite.Quiet)) > 0 || j.target.Restart != nil && len(j.checksOf(suite.Restarts)) > 0
}

// RunAlone runs the remaining checks. The caller runs nothing else meanwhile.
func (j *Job) RunAlone(ctx context.Context) {
	defer j.account(ctx, time.Now())
	j.runRest(ctx)
}

func (j *Job) account(ctx context.Context, since time.Time) {
	j.spent += time.Since(since)
	j.interrupted = ctx.Err() != nil
}

func (j *Job) open(ctx context.Context) (err error) {
	j.redactor = target.Redactor(j.endpoint)
	if j.endpoint.Launch != nil {
		j.progress("starting the endpoint")
	}
	if j.target, err = target.Open(ctx, j.endpoint); err != nil {
		return err
	}
	if j.endpoint.Restart != nil {
		j.target.Restart = j.endpoint.Restart
	}
	if output := j.endpoint.Output; output != nil {
		signing := target.SigningRedactor(j.endpoint)
		j.target.Log, j.target.PrintedSecret = output, func() bool { return signing.Contains(output()) }
	}
	j.assessment, err = check.NewAssessment(check.Setup{
		Endpoint: j.endpoint, Profile: j.profile, Keys: j.keys, Target: j.target, Redactor: j.redactor,
		WithOption: j.withOption, Seed: j.options.Seed, Clock: j.options.Clock, Wait: j.options.Wait, Progress: j.progress,
		Wording: j.options.Wording, Binds: func(rule suite.Rule) bool { return j.options.Suite.Binds(j.profile, rule) },
	})
	j.auditor = audit.New(j.assessment)
	return err
}

func (j *Job) withOption(name, value string) (*profile.Profile, error) {
	changed := j.endpoint
	changed.ProviderOptions = map[string]string{}
	maps.Copy(changed.ProviderOptions, j.endpoint.ProviderOptions)
	changed.ProviderOptions[name] = value
	return checkedProfile(changed, j.options.Suite)
}

func (j *Job) progress(detail string) {
	if j.options.Progress == nil {
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.options.Progress(Progress{Endpoint: j.endpoint.Name, Done: len(j.results), Total: len(j.planned), Detail: j.redactor.Text(detail)})
}
