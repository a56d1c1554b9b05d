package runconfig

import (
	"os"

	"github.com/hookconform/hookconform/harness"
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
