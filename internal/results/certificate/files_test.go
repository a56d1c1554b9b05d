package certificate

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/reporttest"
)

func TestACertificateReplacesNeitherItsInputsNorAKey(t *testing.T) {
	t.Chdir(t.TempDir())
	public, err := GenerateKeys("issuer.key", "issuer.pub")
	require.NoError(t, err)
	_, err = GenerateKeys("other.key", "other.pub")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile("report.json", []byte(reporttest.Render(t, passingRun(t), "json")), 0o600))
	issueTo := func(out string) error {
		_, err := IssueFile(t.Context(), Files{Report: "report.json", Key: "issuer.key", Out: out}, Request{Now: issuedAt})
		return err
	}

	assert.EqualError(t, issueTo("./report.json"), "out would overwrite report.json")
	assert.EqualError(t, issueTo("issuer.key"), "out would overwrite issuer.key")
	assert.EqualError(t, issueTo("other.key"), "out would overwrite a private key, other.key")

	require.NoError(t, issueTo("acme.cert"))
	signed, err := os.ReadFile("acme.cert")
	require.NoError(t, err)
	statement, err := Verify(t.Context(), signed, public, issuedAt)
	require.NoError(t, err)
	assert.Equal(t, "report.json", statement.Subject[0].Name)
}
