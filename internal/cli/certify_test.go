package cli

import (
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/report"
)

func TestCertifyAndVerifyARealRun(t *testing.T) {
	const secret = "a-secret-for-certifying"
	endpoint, err := receiver.New(receiver.Options{Provider: "truv", Secret: secret})
	require.NoError(t, err)
	defer endpoint.Close()
	server := httptest.NewServer(endpoint)
	defer server.Close()
	t.Setenv("HOOKCONFORM_SECRET", secret)
	t.Chdir(t.TempDir())

	run := "run --provider truv --name acme --url " + server.URL + "/webhook --effects-url " + server.URL + "/effects/{resource_id}"
	lastDay := time.Now().UTC().AddDate(0, 0, 30)
	for _, step := range []struct {
		line string
		code int
		says string
	}{
		{run + " --skip timing --report json=whole.json", 0, ""},
		{run + " --only signature.missing --report json=part.json", 0, ""},
		{"keygen --out issuer", 0, "Fingerprint: SHA256:"},
		{"keygen --out issuer", 2, "never overwritten"},
		{"keygen --out other", 0, ""},

		{"certify part.json --key issuer.key --out part.cert", 1, "was left out of the run"},
		{"certify whole.json --key issuer.pub --out acme.cert", 1, "PRIVATE KEY"},
		{"certify whole.json --key issuer.key --out issuer.key", 1, "would overwrite"},
		{"certify whole.json --key issuer.key --out acme.cert --expires 1/2/2030", 1, "YYYY-MM-DD"},
		{"certify whole.json --key issuer.key", 2, "--out"},
		{"certify whole.json --key issuer.key --out acme.cert --issuer Partners --expires " + lastDay.Format(time.DateOnly), 0, "conformant for truv"},

		{"verify acme.cert --pub issuer.pub", 0, "not compared"},
		{"verify acme.cert --pub issuer.pub --report whole.json", 0, "matches whole.json"},
		{"verify acme.cert --pub issuer.pub --at " + lastDay.Format(time.DateOnly), 0, "Partners"},
		{"verify acme.cert --pub issuer.pub --at " + lastDay.AddDate(0, 0, 1).Format(time.DateOnly), 1, "expired"},
		{"verify acme.cert --pub issuer.pub --report part.json", 1, "not the one that was certified"},
		{"verify acme.cert --pub issuer.pub --report=", 1, "not valid"},
		{"verify acme.cert --pub other.pub", 1, "another key"},
		{"verify whole.json --pub issuer.pub", 1, "not a certificate"},
	} {
		code, stdout, stderr := executeLine(t, step.line)
		require.Equal(t, step.code, code, "%s\n%s%s", step.line, stdout, stderr)
		assert.Contains(t, stdout+stderr, step.says)
	}
	assert.NoFileExists(t, "part.cert")

	const statement = "by the owner: the work is idempotent"
	_, stdout, _ := executeLine(t, "verify acme.cert --pub issuer.pub")
	assert.NotContains(t, stdout, statement)
	declared, err := report.Load("whole.json")
	require.NoError(t, err)
	declared.Endpoints[0].EffectsIdempotent = true
	saveReport(t, "upsert.json", declared)
	for _, line := range []string{"certify upsert.json --key issuer.key --out upsert.cert", "verify upsert.cert --pub issuer.pub"} {
		_, stdout, stderr := executeLine(t, line)
		assert.Contains(t, stdout, statement, stderr)
	}
}
