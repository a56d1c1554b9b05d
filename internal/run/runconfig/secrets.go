package runconfig

import (
	"maps"
	"os"
	"slices"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// UseRotationVariables lets an endpoint that is in no file have its other secrets in the usual variables, wherever its own is from.
func UseRotationVariables(endpoint *harness.Endpoint) {
	if endpoint.PreviousSecretEnv == "" && endpoint.PreviousSecretFile == "" && os.Getenv(harness.PreviousSecretVariable) != "" {
		endpoint.PreviousSecretEnv = harness.PreviousSecretVariable
	}
	if endpoint.RetiredSecretEnv == "" && endpoint.RetiredSecretFile == "" && os.Getenv(harness.RetiredSecretVariable) != "" {
		endpoint.RetiredSecretEnv = harness.RetiredSecretVariable
	}
}

// Redactor hides the credentials in an endpoint's settings.
func Redactor(endpoint harness.Endpoint) *redact.Redactor {
	secrets := []string{endpoint.Secret, endpoint.PreviousSecret, endpoint.RetiredSecret}
	for _, headers := range []map[string]string{endpoint.Headers, endpoint.Effects.Headers, endpoint.Prepare.Headers, endpoint.Fail.Headers} {
		secrets = slices.AppendSeq(secrets, maps.Values(headers))
	}
	for _, address := range append([]string{endpoint.URL, endpoint.AllowlistURL, endpoint.Effects.URL, endpoint.Prepare.URL, endpoint.Fail.URL}, endpoint.Replicas...) {
		secrets = append(secrets, redact.URLSecrets(address)...)
	}
	return redact.New(secrets...)
}
