// Package harness describes the endpoints under test: where they are, how to
// start them and how to see what they did. The types mirror the configuration file.
package harness

import (
	"context"
	"time"
)

// Config is one run.
type Config struct {
	Endpoints []Endpoint `yaml:"endpoints"`
	// Seed fixes the run's choices of order and position. Zero picks one.
	Seed int64 `yaml:"seed"`
	// Concurrency is how many endpoints are tested at once.
	Concurrency int `yaml:"concurrency"`
	// Features are folders of the user's own scenarios.
	Features []string `yaml:"features"`
	// Shard, written "2/5", runs only the second of five parts of the endpoints.
	Shard string `yaml:"shard"`
	// Resume is the path of an earlier JSON report, whose finished endpoints are not tested again.
	Resume string `yaml:"resume"`

	// Strict makes a failed should fail the run.
	Strict bool `yaml:"strict"`
	// AllowIncomplete lets a run with an inconclusive must succeed.
	AllowIncomplete bool `yaml:"allow_incomplete"`
	// Reports are the files that the command writes, each as FORMAT=PATH.
	Reports []string `yaml:"reports"`
	// Verbose makes the command list the checks that passed too.
	Verbose bool `yaml:"verbose"`
}

// Endpoint is one endpoint and the provider that it receives from.
type Endpoint struct {
	Name string `yaml:"name"`
	// Provider is a built-in name or the path of a profile.
	Provider        string            `yaml:"provider"`
	ProviderOptions map[string]string `yaml:"provider_options"`
	URL             string            `yaml:"url"`
	// Replicas are further URLs of the same deployment.
	Replicas []string `yaml:"replicas"`
	Launch   *Launch  `yaml:"launch"`

	// Secret signs deliveries. In a file it is given by SecretEnv or SecretFile.
	Secret     string `yaml:"-"`
	SecretEnv  string `yaml:"secret_env"`
	SecretFile string `yaml:"secret_file"`
	// PreviousSecret is still valid, during a rotation.
	PreviousSecret     string `yaml:"-"`
	PreviousSecretEnv  string `yaml:"previous_secret_env"`
	PreviousSecretFile string `yaml:"previous_secret_file"`
	// RetiredSecret was valid once and must not be any more.
	RetiredSecret     string `yaml:"-"`
	RetiredSecretEnv  string `yaml:"retired_secret_env"`
	RetiredSecretFile string `yaml:"retired_secret_file"`

	Effects Effects `yaml:"effects"`
	// Prepare creates a resource before its events arrive, and may answer with the id to use.
	Prepare Hook `yaml:"prepare"`
	// Fail makes the endpoint's next work for a resource fail once.
	Fail Hook `yaml:"fail"`
	// RestartCmd kills the endpoint and starts it again.
	RestartCmd string `yaml:"restart_cmd"`
	// Restart is RestartCmd written in Go. It returns when the endpoint answers again.
	Restart func(ctx context.Context) error `yaml:"-"`
	// Output returns all that the endpoint has logged, which is searched for secrets.
	Output func() string `yaml:"-"`
	// Source is the folder of the endpoint's source code.
	Source string `yaml:"source"`
	// SourceReport stands in for Source. It is the JSON file of a scan that the endpoint's owner ran, and counts as the owner's statement.
	SourceReport string `yaml:"source_report,omitempty"`

	// Events names the types that the endpoint subscribes to and acts on. The first is the one that most checks send.
	Events []string `yaml:"events"`
	// Payloads maps an event type to the file of the user's own template.
	Payloads map[string]string `yaml:"payloads"`

	TLS TLS `yaml:"tls"`
	// Headers are required by the endpoint, and sent with every delivery. Their values count as secrets.
	Headers map[string]string `yaml:"headers"`
	// HeadersEnv is like Headers, but names the variable that holds each value.
	HeadersEnv map[string]string `yaml:"headers_env"`
	// AllowlistURL reaches the endpoint through an address allowlist that the harness is not on.
	AllowlistURL string `yaml:"allowlist_url"`
	// RedirectHosts are other hosts that a followed redirect may lead to.
	RedirectHosts []string `yaml:"redirect_hosts"`

	Only []string `yaml:"only"`
	Skip []string `yaml:"skip"`
	// RealTime turns on the checks that wait for minutes.
	RealTime bool `yaml:"real_time"`
	// Settle is the longest wait for an expected effect.
	Settle           time.Duration `yaml:"settle"`
	TimingBudget     time.Duration `yaml:"timing_budget"`
	TimingResolution time.Duration `yaml:"timing_resolution"`
	// Rate is the most requests a second to this host. Zero means 20 off loopback and no limit on it.
	Rate    float64  `yaml:"rate"`
	Waivers []Waiver `yaml:"waivers"`

	// Dir is where commands run. Loading sets it to the configuration file's folder.
	Dir string `yaml:"-"`

	origin *origin // nil unless the endpoint came from a file
}

// Effect is what an endpoint did about one resource.
type Effect struct {
	// Count is how many times its work ran.
	Count int
	// State is the status that it now holds, if the probe can tell.
	State string
}

// Effects is the effect probe. At most one kind may be set.
type Effects struct {
	// URL is fetched with {resource_id} filled in, and with Headers. One that starts with "/" is on the endpoint's host.
	URL        string            `yaml:"url"`
	Headers    map[string]string `yaml:"headers"`
	HeadersEnv map[string]string `yaml:"headers_env"`
	// Cmd gets HOOKCONFORM_RESOURCE_ID in its environment.
	Cmd        string      `yaml:"cmd"`
	SQL        *SQL        `yaml:"sql"`
	Log        *Log        `yaml:"log"`
	Downstream *Downstream `yaml:"downstream"`
	// Func is a probe written in Go.
	Func func(ctx context.Context, resourceID string) (Effect, error) `yaml:"-"`
	// Idempotent declares that the work is an upsert, which may run again. It is then judged by the state, not the count.
	// It needs a probe, and is not a kind of probe itself.
	Idempotent bool `yaml:"idempotent,omitempty"` // omitted, so that it moves no resume digest until it is set
}

// SQL is a read-only query whose one parameter is the resource id. It yields a count and, optionally, a state.
type SQL struct {
	Driver string `yaml:"driver"` // postgres or sqlite
	DSN    string `yaml:"dsn"`
	DSNEnv string `yaml:"dsn_env"`
	Query  string `yaml:"query"`
}

// Log counts the lines that match Pattern, a regular expression with {resource_id}.
type Log struct {
	// File is empty for the launched endpoint's output.
	File    string `yaml:"file"`
	Pattern string `yaml:"pattern"`
}

// Downstream is a service that the harness hosts. It counts the calls that name each resource.
type Downstream struct {
	Listen string `yaml:"listen"`
}

// Hook is something that the harness asks of the endpoint for one resource. At most one kind may be set.
type Hook struct {
	// URL gets a POST, with {resource_id} filled in, and with Headers.
	URL        string            `yaml:"url"`
	Headers    map[string]string `yaml:"headers"`
	HeadersEnv map[string]string `yaml:"headers_env"`
	Cmd        string            `yaml:"cmd"`
	// Func is a hook written in Go. Its answer is read as a command's output is.
	Func func(ctx context.Context, resourceID string) (string, error) `yaml:"-"`
}

// Launch lets the harness own the endpoint. One of Cmd, Image and Dockerfile is set.
type Launch struct {
	Cmd        string `yaml:"cmd"`
	Image      string `yaml:"image"`
	Dockerfile string `yaml:"dockerfile"`
	// Context is the build folder, by default the Dockerfile's.
	Context string            `yaml:"context"`
	Args    []string          `yaml:"args"`
	Env     map[string]string `yaml:"env"`
	// Port is where a container listens. A command is told its port in PORT.
	Port int `yaml:"port"`
	// Path is the webhook's path, and Ready one that answers once the endpoint is up.
	Path     string `yaml:"path"`
	Ready    string `yaml:"ready"`
	Replicas int    `yaml:"replicas"`
	// Volume is where containers mount the volume that they share.
	Volume  string        `yaml:"volume"`
	Timeout time.Duration `yaml:"timeout"`
}

// TLS holds the paths of PEM files. A client certificate declares that the endpoint demands one.
type TLS struct {
	CA         string `yaml:"ca"`
	ClientCert string `yaml:"client_cert"`
	ClientKey  string `yaml:"client_key"`
}

// Waiver accepts the failure of one check until a date, written YYYY-MM-DD.
type Waiver struct {
	Check   string `yaml:"check"`
	Reason  string `yaml:"reason"`
	Expires string `yaml:"expires"`
}
