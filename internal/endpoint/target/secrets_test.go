package target

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/redact"
)

func TestEverySettingsSecretIsListed(t *testing.T) {
	const secret = "Zq7vK2xw"
	t.Setenv("TARGET_TEST_VALUE", secret)
	t.Setenv("TARGET_TEST_DSN", "postgres://app:"+secret+"@127.0.0.1/app")
	header := map[string]string{"authorization": "Custom " + secret}
	for where, endpoint := range map[string]harness.Endpoint{
		"retired secret":   {RetiredSecret: secret},
		"header":           {Headers: header},
		"probe's header":   {Effects: harness.Effects{Headers: header}},
		"hook's cookie":    {Fail: harness.Hook{Headers: map[string]string{"Cookie": "theme=dark; token=" + secret}}},
		"URL's path":       {URL: unused + "/" + secret},
		"replica's login":  {Replicas: []string{"http://me:" + secret + "@127.0.0.1"}},
		"allowlist's URL":  {AllowlistURL: unused + "?s=" + secret},
		"probe's URL":      {Effects: harness.Effects{URL: "/" + secret + "/{resource_id}"}},
		"hook's URL":       {Prepare: harness.Hook{URL: "/prepare?id={resource_id}&s=" + secret}},
		"launch.path":      {Launch: &harness.Launch{Path: "/hook/" + secret}},
		"launch.ready":     {Launch: &harness.Launch{Ready: "/up?s=" + secret}},
		"launch.env":       {Launch: &harness.Launch{Env: map[string]string{"A": secret}}},
		"its reference":    {Launch: &harness.Launch{Env: map[string]string{"A": "a,${TARGET_TEST_VALUE}"}}},
		"launch.args":      {Launch: &harness.Launch{Args: []string{"--password", secret}}},
		"their reference":  {Launch: &harness.Launch{Args: []string{"${TARGET_TEST_VALUE}"}}},
		"database":         {Effects: harness.Effects{SQL: &harness.SQL{DSNEnv: "TARGET_TEST_DSN"}}},
		"inherited by one": {RestartCmd: "restart"},
	} {
		assert.Equal(t, redact.Mark, Redactor(endpoint).Text(secret), where)
		assert.Equal(t, where == "retired secret", SigningRedactor(endpoint).Contains(secret), where)
	}
}

func TestAVariableThatACommandRefersToIsSecretUnlessItIsPlain(t *testing.T) {
	t.Setenv("TARGET_TEST_VALUE", "Zq7vK2xw")
	t.Setenv("TARGET_TEST_WORD", "sesame")
	t.Setenv("TARGET_TEST_STAGE", "staging")
	for line, want := range map[string]string{
		"count $TARGET_TEST_STAGE":         "Zq7vK2xw sesame staging",
		"count $TARGET_TEST_VALUE":         "[redacted] sesame staging",
		"count ${TARGET_TEST_VALUE:-none}": "[redacted] sesame staging",
		"count %TARGET_TEST_VALUE%":        "[redacted] sesame staging",
		`redis-cli -a "$TARGET_TEST_WORD"`: "Zq7vK2xw [redacted] staging",
	} {
		assert.Equal(t, want, Redactor(harness.Endpoint{Effects: harness.Effects{Cmd: line}}).Text("Zq7vK2xw sesame staging"), line)
	}
}
