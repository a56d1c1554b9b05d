package certificate

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/secure-systems-lab/go-securesystemslib/dsse"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// compat is a certificate in the first format, which every later release must go on verifying.
const compat = "testdata/compat/v1/"

var compatValidAt = time.Date(2027, 1, 15, 0, 0, 0, 0, time.UTC)

func loadCompat(t testing.TB) (certificate, saved []byte, key ed25519.PublicKey) {
	t.Helper()
	certificate, err := os.ReadFile(compat + "acme.cert")
	require.NoError(t, err)
	saved, err = os.ReadFile(compat + "report.json")
	require.NoError(t, err)
	key, err = LoadPublicKey(compat + "issuer.pub")
	require.NoError(t, err)
	return certificate, saved, key
}

func editEnvelope(t *testing.T, certificate []byte, edit func(*dsse.Envelope)) []byte {
	t.Helper()
	var envelope dsse.Envelope
	require.NoError(t, json.Unmarshal(certificate, &envelope))
	edit(&envelope)
	edited, err := json.Marshal(envelope)
	require.NoError(t, err)
	return edited
}

func TestTheFirstFormatStillVerifies(t *testing.T) {
	certificate, _, key := loadCompat(t)
	statement, err := Verify(t.Context(), certificate, key, compatValidAt)
	require.NoError(t, err)
	assert.NoError(t, statement.CheckReport(compat+"report.json"))
	assert.Equal(t, "acme", statement.Predicate.Endpoint.Name)
	assert.Equal(t, "trevex", statement.Predicate.Provider)
	assert.Equal(t, "Partner team", statement.Predicate.Issuer)
}

func TestEachFailureHasItsOwnReason(t *testing.T) {
	certificate, saved, key := loadCompat(t)
	statement, err := Verify(t.Context(), certificate, key, compatValidAt)
	require.NoError(t, err)
	longer := filepath.Join(t.TempDir(), "report.json")
	require.NoError(t, os.WriteFile(longer, append(saved, '\n'), 0o600))
	assert.ErrorContains(t, statement.CheckReport(longer), "not the one that was certified")

	_, err = Verify(t.Context(), certificate, publicOf(testKey), compatValidAt)
	assert.ErrorContains(t, err, "signed with another key")

	expiry := statement.Predicate.ExpiresAt
	_, err = Verify(t.Context(), certificate, key, expiry.Add(-time.Second))
	assert.NoError(t, err)
	_, err = Verify(t.Context(), certificate, key, expiry)
	assert.ErrorContains(t, err, "expired at")
	_, err = Verify(t.Context(), certificate, key, statement.Predicate.IssuedAt.AddDate(0, 0, -1))
	assert.ErrorContains(t, err, "does not hold yet")

	for _, test := range []struct {
		reason string
		text   []byte
	}{
		{"changed after it was signed", editEnvelope(t, certificate, func(e *dsse.Envelope) {
			payload, _ := e.DecodeB64Payload()
			e.Payload = base64.StdEncoding.EncodeToString(bytes.ReplaceAll(payload, []byte("acme"), []byte("globex")))
		})},
		{"changed after it was signed", editEnvelope(t, certificate, func(e *dsse.Envelope) { e.PayloadType = "text/plain" })},
		{"no signature covers", append([]byte(`{"endpoint": "globex",`), certificate[1:]...)},
		{"has no signature", editEnvelope(t, certificate, func(e *dsse.Envelope) { e.Signatures = nil })},
		{"not a certificate", saved},
		{"not a certificate", certificate[:len(certificate)/2]},
	} {
		_, err := Verify(t.Context(), test.text, key, compatValidAt)
		assert.ErrorContains(t, err, test.reason)
	}
}

func TestNoCharacterOfTheSignatureCanChange(t *testing.T) {
	certificate, _, key := loadCompat(t)
	for at := bytes.Index(certificate, []byte(`"signatures"`)); at < len(certificate); at++ {
		changed := bytes.Clone(certificate)
		changed[at]++
		_, err := Verify(t.Context(), changed, key, compatValidAt)
		assert.Error(t, err, "byte %d", at)
	}
}

func TestOtherStatementsOfTheSameKeyAreRefused(t *testing.T) {
	for reason, statement := range map[string]Statement{
		"not an in-toto statement": {},
		"does not know":            {Type: statementType, PredicateType: "https://slsa.dev/provenance/v1"},
		"does not certify":         {Type: statementType, PredicateType: predicateType},
	} {
		signed, err := seal(t.Context(), testKey, statement)
		require.NoError(t, err)
		_, err = Verify(t.Context(), signed, publicOf(testKey), issuedAt)
		assert.ErrorContains(t, err, reason)
	}
}

// This follows the DSSE specification without the library, as an auditor's own tool would.
func TestTheSignatureIsPlainDSSE(t *testing.T) {
	signed, _, err := Issue(t.Context(), requestFor(t, passingRun(t)))
	require.NoError(t, err)
	var envelope struct {
		Payload    []byte
		Signatures []struct{ Sig []byte }
	}
	require.NoError(t, json.Unmarshal(signed, &envelope))
	message := fmt.Appendf(nil, "DSSEv1 28 application/vnd.in-toto+json %d %s", len(envelope.Payload), envelope.Payload)
	assert.True(t, ed25519.Verify(publicOf(testKey), message, envelope.Signatures[0].Sig))
}

func TestKeys(t *testing.T) {
	dir := t.TempDir()
	privatePath, publicPath, otherPath := filepath.Join(dir, "a.key"), filepath.Join(dir, "a.pub"), filepath.Join(dir, "b")
	generated, err := GenerateKeys(privatePath, publicPath)
	require.NoError(t, err)
	if info, err := os.Stat(privatePath); assert.NoError(t, err) && runtime.GOOS != "windows" {
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}

	_, err = GenerateKeys(privatePath, otherPath)
	assert.ErrorContains(t, err, "never overwritten")
	_, err = GenerateKeys(otherPath, publicPath)
	assert.ErrorContains(t, err, "never overwritten")
	assert.NoFileExists(t, otherPath, "half a pair is not left behind")

	private, err := LoadPrivateKey(privatePath)
	require.NoError(t, err)
	public, err := LoadPublicKey(publicPath)
	require.NoError(t, err)
	assert.Equal(t, generated, public)
	assert.Equal(t, generated, publicOf(private))

	_, err = LoadPublicKey(privatePath)
	assert.ErrorContains(t, err, `holds a "PRIVATE KEY" where a "PUBLIC KEY" is needed`)
	_, err = LoadPublicKey(compat + "acme.cert")
	assert.ErrorContains(t, err, "not a key in PEM form")

	curve, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	der, err := x509.MarshalPKCS8PrivateKey(curve)
	require.NoError(t, err)
	require.NoError(t, createPEM(otherPath, 0o600, &pem.Block{Type: privateKeyType, Bytes: der}))
	_, err = LoadPrivateKey(otherPath)
	assert.ErrorContains(t, err, "not Ed25519")
}

func FuzzVerify(f *testing.F) {
	certificate, _, key := loadCompat(f)
	f.Add(certificate)
	f.Fuzz(func(t *testing.T, text []byte) {
		if statement, err := Verify(t.Context(), text, key, compatValidAt); err == nil {
			require.NoError(t, statement.CheckReport(compat+"report.json"), "the key signed only one statement")
		}
	})
}
