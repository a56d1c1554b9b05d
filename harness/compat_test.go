package harness

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const compatFile = "testdata/compat/v1/hookconform.yaml"

func TestAVersion1FileKeepsItsMeaning(t *testing.T) {
	for _, name := range []string{"SECRET", "PREVIOUS", "RETIRED", "TOKEN"} {
		t.Setenv("COMPAT_"+name, "value of "+name)
	}
	dir, err := filepath.Abs(filepath.Dir(compatFile))
	require.NoError(t, err)
	in := func(path string) string { return filepath.Join(dir, path) }

	config, err := Load(compatFile)
	require.NoError(t, err)
	endpoints := config.Endpoints
	require.Len(t, endpoints, 6)
	for i := range endpoints {
		require.NoError(t, endpoints[i].Resolve())
		endpoints[i].origin = nil
	}
	assert.Equal(t, Config{
		Endpoints: endpoints, Seed: 42, Concurrency: 4, Features: []string{in("scenarios")}, Shard: "1/2", Resume: in("reports/run.json"),
		Strict: true, AllowIncomplete: true, Verbose: true,
		Reports: []string{"json=" + in("reports/run.json"), "html=" + in("reports/{endpoint}.html"), "junit=-"},
	}, config)

	token := map[string]string{"Authorization": "COMPAT_TOKEN"}
	hookHeaders := map[string]string{"X-Tenant": "acme", "Authorization": "value of TOKEN"}
	assert.Equal(t, Endpoint{
		Name: "remote", Provider: "standard", ProviderOptions: map[string]string{"headers": "svix"},
		URL: "https://staging.acme.example/webhook", Replicas: []string{"https://second.acme.example/webhook"},
		Secret: "value of SECRET", SecretEnv: "COMPAT_SECRET",
		PreviousSecret: "value of PREVIOUS", PreviousSecretEnv: "COMPAT_PREVIOUS",
		RetiredSecret: "value of RETIRED", RetiredSecretEnv: "COMPAT_RETIRED",
		Effects: Effects{
			URL: "/effects/{resource_id}", HeadersEnv: token,
			Headers: map[string]string{"Accept": "application/json", "Authorization": "value of TOKEN"},
		},
		Prepare:    Hook{URL: "/resources/{resource_id}", Headers: hookHeaders, HeadersEnv: token},
		Fail:       Hook{URL: "/fail/{resource_id}", Headers: hookHeaders, HeadersEnv: token},
		RestartCmd: "./restart.sh", Source: in("src"),
		Events: []string{"invoice.paid"}, Payloads: map[string]string{"invoice.paid": in("payloads/paid.json")},
		TLS:          TLS{CA: in("tls/ca.pem"), ClientCert: in("tls/client.pem"), ClientKey: in("tls/client.key")},
		Headers:      map[string]string{"X-Tenant": "acme", "X-Gateway": "value of TOKEN"},
		HeadersEnv:   map[string]string{"X-Gateway": "COMPAT_TOKEN"},
		AllowlistURL: "https://edge.acme.example/webhook", RedirectHosts: []string{"hooks.acme.example"},
		Only: []string{"signature", "timing"}, Skip: []string{"signature.downgrade"}, RealTime: true,
		Settle: 10 * time.Second, TimingBudget: time.Minute, TimingResolution: 50 * time.Microsecond, Rate: 2.5,
		Waivers: []Waiver{{Check: "signature.junk-suffix", Reason: "The SDK allows it", Expires: "2030-01-31"}},
		Dir:     dir,
	}, endpoints[0])

	process := endpoints[1]
	assert.Equal(t, in("profiles/ours.yaml"), process.Provider)
	assert.Equal(t, []string{"placeholder-current", "placeholder-previous", "placeholder-retired"},
		[]string{process.Secret, process.PreviousSecret, process.RetiredSecret})
	assert.Equal(t, &Launch{
		Cmd: "./serve", Env: map[string]string{"MODE": "test"},
		Path: "/webhook", Ready: "/healthz", Replicas: 2, Timeout: 30 * time.Second,
	}, process.Launch)
	assert.Equal(t, &Log{File: in("app.log"), Pattern: "handled {resource_id}"}, process.Effects.Log)
	assert.Equal(t, []Hook{{Cmd: "./prepare.sh"}, {Cmd: "./fail.sh"}}, []Hook{process.Prepare, process.Fail})

	const query = "SELECT count(*) FROM jobs WHERE id = $1"
	assert.Equal(t, &Launch{Image: "acme/receiver", Args: []string{"--quiet"}, Port: 3000, Volume: "/data"}, endpoints[2].Launch)
	assert.Equal(t, &Downstream{Listen: "127.0.0.1:9000"}, endpoints[2].Effects.Downstream)
	assert.Equal(t, &Launch{Dockerfile: in("build/Dockerfile"), Context: dir}, endpoints[3].Launch)
	assert.Equal(t, &SQL{Driver: "postgres", DSNEnv: "COMPAT_DSN", Query: query}, endpoints[3].Effects.SQL)
	assert.Equal(t, &SQL{Driver: "sqlite", DSN: "app.db", Query: query}, endpoints[4].Effects.SQL)
	assert.Equal(t, "trevex@localhost:8081", endpoints[5].Name)
	assert.Equal(t, "./count.sh", endpoints[5].Effects.Cmd)
}
