//go:build !windows

package target

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/network/pki"
)

func TestAMistakeInASettingIsNamedByItsKey(t *testing.T) {
	authority, err := pki.NewAuthority("test")
	require.NoError(t, err)
	one, err := authority.Client("one")
	require.NoError(t, err)
	other, err := authority.Client("other")
	require.NoError(t, err)
	text, certificate := writeFile(t, "not PEM"), writeFile(t, string(one.CertPEM))
	t.Setenv("TARGET_TEST_DSN", "mysql://app:hunter2@db/app")
	probed := func(effects harness.Effects) harness.Endpoint { return harness.Endpoint{Effects: effects} }
	queried := func(sql harness.SQL) harness.Endpoint { return probed(harness.Effects{SQL: &sql}) }

	for want, endpoint := range map[string]harness.Endpoint{
		"tls.ca .* holds no PEM certificate":                {TLS: harness.TLS{CA: text}},
		"tls.client_key .* does not match":                  {TLS: harness.TLS{ClientCert: certificate, ClientKey: writeFile(t, string(other.KeyPEM))}},
		"tls.client_key .*missing":                          {TLS: harness.TLS{ClientCert: certificate, ClientKey: text + ".missing"}},
		"replicas .* xn--":                                  {Replicas: []string{"http://me:hunter2@trébol.example"}},
		"launch.path .* malformed":                          {Launch: &harness.Launch{Cmd: "true", Path: "/100%"}},
		"launch.env .*TARGET_TEST_UNSET":                    {Launch: &harness.Launch{Cmd: "true", Env: map[string]string{"A": "${TARGET_TEST_UNSET}"}}},
		"launch.args .*HOOKCONFORM_DATA_DIR":                {Launch: &harness.Launch{Image: "app", Args: []string{"${HOOKCONFORM_DATA_DIR}"}}},
		"launch.dockerfile must lie inside":                 {Launch: &harness.Launch{Dockerfile: text, Context: t.TempDir()}},
		"effects.log.file is unusable":                      probed(harness.Effects{Log: &harness.Log{File: text + ".missing/app.log"}}),
		"effects.log.file .* a folder":                      probed(harness.Effects{Log: &harness.Log{File: filepath.Dir(text)}}),
		"effects.downstream.listen must be":                 probed(harness.Effects{Downstream: &harness.Downstream{Listen: "9099"}}),
		"effects.sql.dsn_env must be the name":              queried(harness.SQL{DSNEnv: "postgres://app:hunter2@db/app"}),
		"effects.sql.dsn_env gives an invalid connection":   queried(harness.SQL{Driver: "postgres", DSNEnv: "TARGET_TEST_DSN", Query: "SELECT $1"}),
		"effects.sql.dsn_env gives the URL of a server":     queried(harness.SQL{Driver: "sqlite", DSNEnv: "TARGET_TEST_DSN", Query: "SELECT $1"}),
		"effects.sql.dsn gives no file":                     queried(harness.SQL{Driver: "sqlite", DSN: "sqlite:///:memory:", Query: "SELECT $1"}),
		"effects.sql.query needs .1, without quotes":        queried(harness.SQL{Driver: "sqlite", DSN: "app.db", Query: "SELECT '$1' -- ?"}),
		"effects.sql.query has a second parameter; write .": queried(harness.SQL{Driver: "sqlite", DSN: "app.db", Query: "SELECT $1, $2"}),
	} {
		var setting *harness.SettingError
		require.ErrorAs(t, Check(endpoint), &setting, want)
		assert.Regexp(t, "^"+want+".*$", setting.Error())
		assert.NotContains(t, setting.Error(), "hunter2")
	}
}

func TestWhatALaunchWillProvideIsNoMistake(t *testing.T) {
	assert.NoError(t, Check(harness.Endpoint{
		Launch:  &harness.Launch{Cmd: "true", Env: map[string]string{"A": "${PORT} ${HOOKCONFORM_DATA_DIR} ${HOOKCONFORM_SECRET} ${HOOKCONFORM_DOWNSTREAM_URL}"}},
		Effects: harness.Effects{Downstream: &harness.Downstream{}},
	}))
	assert.NoError(t, Check(harness.Endpoint{
		Launch: &harness.Launch{Cmd: "true"}, Effects: harness.Effects{Log: &harness.Log{File: filepath.Join(t.TempDir(), "log", "app.log")}},
	}))
}
