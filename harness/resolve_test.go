package harness

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestResolveFillsDefaultsOnce(t *testing.T) {
	t.Setenv(SecretVariable, "current\n")
	t.Setenv(PreviousSecretVariable, "previous")
	t.Setenv(RetiredSecretVariable, "")
	t.Setenv("GATEWAY", "from the variable")
	shared := map[string]string{"x-gateway": "replaced"}
	endpoint := Endpoint{
		Provider: "profiles/ours.yaml", URL: "https://me:pw@host:8443/hook",
		Headers: shared, HeadersEnv: map[string]string{"X-Gateway": "GATEWAY"},
	}
	want := endpoint
	want.Name, want.Secret, want.PreviousSecret = "ours@host:8443", "current", "previous"
	want.Settle, want.TimingBudget, want.TimingResolution = 5*time.Second, 5*time.Second, 15*time.Microsecond
	want.Headers = map[string]string{"X-Gateway": "from the variable"}
	for range 2 {
		require.NoError(t, endpoint.Resolve())
		assert.Equal(t, want, endpoint)
	}
	assert.Equal(t, map[string]string{"x-gateway": "replaced"}, shared)
}

func TestAnEndpointWithItsOwnSecretTakesNoneFromTheDefaultVariables(t *testing.T) {
	t.Setenv(PreviousSecretVariable, "another endpoint's")
	t.Setenv("OWN", "own")
	for _, endpoint := range []Endpoint{{Secret: "own"}, {SecretEnv: "OWN"}} {
		endpoint.Provider, endpoint.URL = "truv", "http://host"
		require.NoError(t, endpoint.Resolve())
		assert.Empty(t, endpoint.PreviousSecret)
	}
}

func TestResolveErrors(t *testing.T) {
	t.Setenv(SecretVariable, "")
	t.Setenv("TWO_LINES", "s3cret\nmore")
	empty := writeFile(t, filepath.Join(t.TempDir(), "empty"), "\n")
	twoLines := writeFile(t, filepath.Join(t.TempDir(), "two"), "s3cret\nmore\n")
	waiver := Waiver{Check: "a.b", Reason: "r", Expires: "2030-01-01"}
	for want, spoil := range map[string]func(*Endpoint){
		"provider is missing":                     func(e *Endpoint) { e.Provider = "" },
		"url must start with http://":             func(e *Endpoint) { e.URL = "me:s3cret@host" },
		"url is not a valid URL":                  func(e *Endpoint) { e.URL = "http://me:s3cret/x@host" },
		"url has no host":                         func(e *Endpoint) { e.URL = "http:///hook" },
		"url has a port outside":                  func(e *Endpoint) { e.URL = "http://host:70000" },
		"url holds a space":                       func(e *Endpoint) { e.URL = "http://host/a b" },
		"replicas must start":                     func(e *Endpoint) { e.Replicas = []string{"/path"} },
		"launch needs exactly one":                func(e *Endpoint) { e.Launch = &Launch{Cmd: "a", Image: "b"} },
		"launch.replicas must be from 1 to 16":    func(e *Endpoint) { e.URL, e.Launch = "", &Launch{Cmd: "a", Replicas: 1000} },
		"launch.path must start with /":           func(e *Endpoint) { e.URL, e.Launch = "", &Launch{Cmd: "a", Path: "hook"} },
		"url would be ignored":                    func(e *Endpoint) { e.Launch = &Launch{Cmd: "a"} },
		"only for a container":                    func(e *Endpoint) { e.URL, e.Launch = "", &Launch{Cmd: "a", Port: 80} },
		"effects.downstream.listen is missing":    func(e *Endpoint) { e.Effects.Downstream = &Downstream{} },
		"secret is missing":                       func(e *Endpoint) { e.Secret = "" },
		"variable NOT_SET_HERE, which is not set": func(e *Endpoint) { e.Secret, e.SecretEnv = "", "NOT_SET_HERE" },
		"that is set, not its value":              func(e *Endpoint) { e.Secret, e.SecretEnv = "", "whsec_s3cret" },
		"empty is empty":                          func(e *Endpoint) { e.Secret, e.SecretFile = "", empty },
		"two has several lines":                   func(e *Endpoint) { e.Secret, e.SecretFile = "", twoLines },
		"secret_file is given beside a variable":  func(e *Endpoint) { e.SecretEnv, e.SecretFile = "A", "b" },
		"previous_secret is the same":             func(e *Endpoint) { e.PreviousSecret = e.Secret },
		"retired_secret is the same":              func(e *Endpoint) { e.PreviousSecret, e.RetiredSecret = "old", "old" },
		"effects has more than one kind":          func(e *Endpoint) { e.Effects = Effects{Cmd: "a", Log: &Log{}} },
		"idempotent needs an effect probe":        func(e *Endpoint) { e.Effects.Idempotent = true },
		"effects.sql.driver must be":              func(e *Endpoint) { e.Effects.SQL = &SQL{Driver: "mysql", DSN: "s3cret", Query: "q"} },
		"effects.log.file is missing":             func(e *Endpoint) { e.Effects.Log = &Log{Pattern: "{resource_id}"} },
		"effects.log.pattern is invalid":          func(e *Endpoint) { e.Effects.Log = &Log{Pattern: "({resource_id}"} },
		"fail has more than one kind":             func(e *Endpoint) { e.Fail = Hook{URL: "/a", Cmd: "b"} },
		"headers holds a name that HTTP":          func(e *Endpoint) { e.Headers = map[string]string{"Key: s3cret": ""} },
		"prepare.headers.X holds a line break":    func(e *Endpoint) { e.Prepare.HeadersEnv = map[string]string{"X": "TWO_LINES"} },
		"tls.client_key is missing":               func(e *Endpoint) { e.TLS.ClientCert = "cert.pem" },
		"settle must not be negative":             func(e *Endpoint) { e.Settle = -1 },
		"rate must be a positive":                 func(e *Endpoint) { e.Rate = -1 },
		"is waived twice":                         func(e *Endpoint) { e.Waivers = []Waiver{waiver, waiver} },
		"waivers.reason is missing":               func(e *Endpoint) { e.Waivers = []Waiver{{Check: "a.b", Expires: "2030-01-01"}} },
		"waivers.expires must be a date":          func(e *Endpoint) { e.Waivers = []Waiver{{Check: "a.b", Reason: "r", Expires: "01/02/2030"}} },
	} {
		endpoint := Endpoint{Provider: "truv", URL: "http://host", Secret: "s3cret"}
		spoil(&endpoint)
		err := endpoint.Resolve()
		require.ErrorContains(t, err, want)
		assert.ErrorAs(t, err, new(*SettingError))
		assert.NotContains(t, err.Error(), "s3cret")
	}
}
