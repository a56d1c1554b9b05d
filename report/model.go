// Package report is the result of a conformance run and its output formats.
// Every format is a function of the saved JSON, so a report can be rendered
// again without sending anything.
package report

import "time"

// SchemaVersion is the version of the JSON shape. Fields may be added within a version.
const SchemaVersion = 1

// Level says how much a check's failure matters.
type Level string

// A failed Must makes an endpoint nonconformant. A failed Should is reported only.
const (
	Must   Level = "must"
	Should Level = "should"
)

// Status is the outcome of one check.
type Status string

// The outcomes of a check. Only Pass and Fail were decided on evidence.
const (
	Pass          Status = "pass"
	Fail          Status = "fail"
	Inconclusive  Status = "inconclusive"
	NotApplicable Status = "not_applicable"
	Skipped       Status = "skipped"
)

// Verdict is the outcome for an endpoint or a whole run.
type Verdict string

// An endpoint is Nonconformant if a must fails, Incomplete if a must is
// inconclusive or a core must is skipped, and otherwise Conformant.
const (
	Conformant    Verdict = "conformant"
	Nonconformant Verdict = "nonconformant"
	Incomplete    Verdict = "incomplete"
)

// Report is one run, against one endpoint or many.
type Report struct {
	SchemaVersion int       `json:"schema_version"`
	Verdict       Verdict   `json:"verdict"`
	ToolVersion   string    `json:"tool_version"`
	Suite         Suite     `json:"suite"`
	Seed          int64     `json:"seed"`
	StartedAt     time.Time `json:"started_at"`
	DurationMS    float64   `json:"duration_ms"`
	// Interrupted marks a run that was stopped before every endpoint was finished.
	Interrupted bool   `json:"interrupted,omitempty"`
	Shard       *Shard `json:"shard,omitempty"`
	// ExitPolicy is the one that the run was given. JUnit goes by it, and so agrees with the exit code.
	ExitPolicy *ExitPolicy `json:"exit_policy,omitempty"`
	Endpoints  []Endpoint  `json:"endpoints"`
}

// Suite identifies the built-in scenarios that were run.
type Suite struct {
	Version string `json:"version"`
	Digest  string `json:"digest"`
}

// Shard says which part of a fleet a report holds.
type Shard struct {
	Index int `json:"index"` // from 1
	Count int `json:"count"`
	// Fleet is a digest of the whole fleet's endpoint names, so that only shards of one fleet merge.
	Fleet string `json:"fleet"`
}

// Endpoint is the result for one endpoint and one provider.
type Endpoint struct {
	Name     string  `json:"name"`
	Provider string  `json:"provider"`
	URL      string  `json:"url"` // without credentials
	Verdict  Verdict `json:"verdict"`
	Profile  Profile `json:"profile"`
	// Scope is nil in a report from a version that did not record it.
	Scope *Scope `json:"scope,omitempty"`
	// Problem names what kept the run from deciding, such as a wrong secret or a broken probe.
	Problem string `json:"problem,omitempty"`
	// Unreachable is set when the endpoint never gave an HTTP answer.
	Unreachable bool `json:"unreachable,omitempty"`
	// Untestable is set when it answered, but could not be tested to the end: it took no genuine delivery,
	// it or its probe gave out, or nothing tells it from an endpoint that accepts everything.
	Untestable bool `json:"untestable,omitempty"`
	// Interrupted is set when the run was stopped before this endpoint was finished.
	Interrupted bool `json:"interrupted,omitempty"`
	// Notes say what was not assessed, and on what evidence the verdict rests.
	Notes []string `json:"notes,omitempty"`
	// EffectsIdempotent is the owner's statement that the work is an upsert, so that states were judged and counts were not.
	EffectsIdempotent bool `json:"effects_idempotent,omitempty"`
	// ExtendedCovered lists the extended checks that were decided.
	ExtendedCovered []string `json:"extended_covered"`
	// ConfigDigest identifies the settings, secrets aside, so that a resumed run reuses only like results.
	ConfigDigest string    `json:"config_digest,omitempty"`
	StartedAt    time.Time `json:"started_at"`
	DurationMS   float64   `json:"duration_ms"`
	// EffectLagMS is how long a genuine delivery's effect took to show after its answer.
	EffectLagMS float64 `json:"effect_lag_ms,omitempty"`
	Checks      []Check `json:"checks"`
}

// Profile is what a report keeps of the provider's profile.
type Profile struct {
	Title   string `json:"title"`
	Version int    `json:"version"`
	Digest  string `json:"digest"`
	Source  string `json:"source,omitempty"`
	Lineage
	// Weaknesses belong to the provider's scheme, not to the endpoint.
	Weaknesses []string `json:"weaknesses,omitempty"`
	// Assumptions are our choices where the provider's documentation is silent.
	Assumptions []string `json:"assumptions,omitempty"`
}

// Check is one requirement and what was found.
type Check struct {
	ID      string `json:"id"`
	Group   string `json:"group"`
	Level   Level  `json:"level"`
	Status  Status `json:"status"`
	Message string `json:"message"`
	Title   string `json:"title"`
	// Cause is the id of the failed check that this failure follows from, if any. That check has no cause of its own.
	Cause string `json:"cause,omitempty"`
	// Extended checks need a hook beyond the URL, the secret and the probe.
	Extended bool `json:"extended,omitempty"`
	// Custom checks come from the user's own features.
	Custom bool `json:"custom,omitempty"`
	// Deselected marks a check that is skipped because the user left it out.
	Deselected bool   `json:"deselected,omitempty"`
	Rule       string `json:"rule,omitempty"`
	Why        string `json:"why,omitempty"`
	Fix        string `json:"fix,omitempty"`
	Gherkin    string `json:"gherkin,omitempty"`
	Expected   string `json:"expected,omitempty"`
	Observed   string `json:"observed,omitempty"`
	// Rerun is the command that runs only this check again, with the same seed.
	Rerun      string     `json:"rerun,omitempty"`
	DurationMS float64    `json:"duration_ms,omitempty"`
	Exchanges  []Exchange `json:"exchanges,omitempty"`
	// ExchangesOmitted counts the exchanges dropped to bound the report's size.
	ExchangesOmitted int `json:"exchanges_omitted,omitempty"`
	// Log is the end of a launched endpoint's output, kept for a failure.
	Log      string    `json:"log,omitempty"`
	Window   *Window   `json:"window,omitempty"`
	Retries  []Retry   `json:"retries,omitempty"`
	Timing   *Timing   `json:"timing,omitempty"`
	Findings []Finding `json:"findings,omitempty"`
	Scan     *Scan     `json:"scan,omitempty"`
	Waiver   *Waiver   `json:"waiver,omitempty"`
}

// Waiver accepts a known failure until a date.
type Waiver struct {
	Reason  string      `json:"reason"`
	Expires string      `json:"expires"` // YYYY-MM-DD, the last day (UTC) on which it holds
	State   WaiverState `json:"state"`
}

// WaiverState says whether a waiver applied in this run.
type WaiverState string

// Only an active waiver keeps a failure out of the exit code.
const (
	WaiverActive   WaiverState = "active"
	WaiverExpired  WaiverState = "expired"
	WaiverUnneeded WaiverState = "unneeded" // the check passes now
)
