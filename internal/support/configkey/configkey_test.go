package configkey_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

func TestOverrideReplacesAlternativesAndKeepsTheRest(t *testing.T) {
	endpoint := harness.Endpoint{
		Name:      "kept",
		SecretEnv: "DROPPED",
		Effects:   harness.Effects{URL: "/dropped"},
		Launch:    &harness.Launch{Image: "dropped", Path: "/kept", Env: map[string]string{"A": "kept", "B": "dropped"}},
	}
	given := harness.Endpoint{
		Name:       "not given",
		SecretFile: "secret",
		Effects:    harness.Effects{SQL: &harness.SQL{Query: "query"}},
		Launch:     &harness.Launch{Cmd: "serve", Env: map[string]string{"B": "new"}},
	}
	configkey.Override(&endpoint, &given, []string{"secret_file", "effects.sql.query", "launch.cmd", "launch.env"})
	assert.Equal(t, harness.Endpoint{
		Name:       "kept",
		SecretFile: "secret",
		Effects:    harness.Effects{SQL: &harness.SQL{Query: "query"}},
		Launch:     &harness.Launch{Cmd: "serve", Path: "/kept", Env: map[string]string{"A": "kept", "B": "new"}},
	}, endpoint)
}

func TestOverrideKeepsTwoAlternativesThatAreBothGiven(t *testing.T) {
	var endpoint harness.Endpoint
	given := harness.Endpoint{Effects: harness.Effects{URL: "/url", Cmd: "cmd"}}
	configkey.Override(&endpoint, &given, []string{"effects.url", "effects.cmd"})
	assert.Equal(t, given, endpoint, "validation must get to see the conflict")
}
