package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/runconfig"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/report"
)

// executeLine runs a command line whose arguments hold no spaces.
func executeLine(t *testing.T, line string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	code = Execute(t.Context(), strings.Fields(line), &out, &errs)
	return code, out.String(), errs.String()
}

// parseRunFlags returns the run command as it is just before it starts the suite.
func parseRunFlags(t *testing.T, args ...string) (*cobra.Command, *runFlags, harness.Config) {
	t.Helper()
	cmd, flags := &cobra.Command{Use: "run"}, &runFlags{}
	flags.register(cmd)
	(&cobra.Command{Use: "hookconform"}).AddCommand(cmd)
	require.NoError(t, cmd.ParseFlags(args))
	config, err := flags.config(cmd.Flags())
	require.NoError(t, err)
	flags.output.override(&config, cmd.Flags())
	return cmd, flags, config
}

func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o700))
		require.NoError(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func TestTheHelpHasAFlagForEveryKeyAndAKeyForEveryFlag(t *testing.T) {
	// Literal headers would put secrets on the command line, and a waiver belongs under review, in a file.
	fileOnly := []string{"headers", "effects.headers", "prepare.headers", "fail.headers", "waivers", "endpoints", "reports"}
	want := []string{"config", "endpoint", "report"}
	for _, setting := range append(configkey.All(reflect.TypeFor[harness.Config]()), configkey.All(reflect.TypeFor[harness.Endpoint]())...) {
		if !slices.Contains(fileOnly, setting.Key) {
			want = append(want, configkey.FlagName(setting.Key))
		}
	}
	_, help, _ := executeLine(t, "run --help")
	var listed []string
	for _, match := range regexp.MustCompile(`(?m)^  (?:-., |    )--([a-z-]+)`).FindAllStringSubmatch(help, -1) {
		listed = append(listed, match[1])
	}
	assert.ElementsMatch(t, want, listed)
}

func TestFlagsOverrideTheFile(t *testing.T) {
	inFolderWith(t, map[string]string{"ci/fleet.yaml": `
seed: 1
strict: true
allow_incomplete: true
reports: [json=file.json]
defaults: {provider: truv, settle: 1s, secret_env: FROM_FILE, effects: {cmd: count}, launch: {cmd: serve}}
endpoints: [{name: one}, {name: two, provider_options: {kept: a}, source: src}]`})
	_, _, config := parseRunFlags(t, "--config", "ci/fleet.yaml", "--endpoint", "two", "--seed", "2", "--strict=false",
		"--report", "html=flag.html", "--url", "http://127.0.0.1:1", "--secret-file", "secret", "--effects-url", "/{resource_id}",
		"--provider-options", "added=b,c", "--only", "signature, nonce,", "--fail-url", "")

	assert.Equal(t, []any{int64(2), false, true, []string{"html=flag.html"}}, []any{config.Seed, config.Strict, config.AllowIncomplete, config.Reports})
	require.Len(t, config.Endpoints, 1)
	here, err := os.Getwd()
	require.NoError(t, err)
	assert.EqualExportedValues(t, harness.Endpoint{
		Name: "two", Provider: "truv", URL: "http://127.0.0.1:1", Settle: time.Second,
		SecretFile: filepath.Join(here, "secret"), Source: filepath.Join(here, "ci", "src"), Dir: filepath.Join(here, "ci"),
		Effects: harness.Effects{URL: "/{resource_id}"}, Only: []string{"signature", "nonce"},
		ProviderOptions: map[string]string{"kept": "a", "added": "b,c"},
	}, config.Endpoints[0])
}

func TestTheIdempotentDeclarationAndTheProbeLeaveEachOtherAlone(t *testing.T) {
	const url = "/{resource_id}"
	inFolderWith(t, map[string]string{runconfig.DefaultFile: `
defaults: {effects: {cmd: count, idempotent: true}}
endpoints: [{name: inherits}, {name: own-probe, effects: {url: "/{resource_id}"}}, {name: counted, effects: {idempotent: false}}]`})
	for line, want := range map[string]harness.Effects{
		"--endpoint own-probe":                           {URL: url, Idempotent: true},
		"--endpoint counted":                             {Cmd: "count"},
		"--endpoint counted --effects-idempotent":        {Cmd: "count", Idempotent: true},
		"--endpoint inherits --effects-url " + url:       {URL: url, Idempotent: true},
		"--endpoint inherits --effects-idempotent=false": {Cmd: "count"},
	} {
		_, _, config := parseRunFlags(t, strings.Fields(line)...)
		assert.Equal(t, want, config.Endpoints[0].Effects, line)
	}
	_, _, stderr := executeLine(t, "run --provider truv --url http://127.0.0.1:1 --effects-idempotent --effects-cmd count --effects-url "+url)
	assert.Contains(t, stderr, "hookconform: --effects-cmd, --effects-url: effects has more than one kind")
}

func TestBadUsageGetsOneSentenceAndExitCode2(t *testing.T) {
	const endpoints = "defaults: {provider: truv, url: 'http://127.0.0.1:1'}\nendpoints:\n- name: one\n- name: two\n"
	inFolderWith(t, map[string]string{
		"fleet.yaml":    endpoints,
		"provider.yaml": endpoints + "  provider: strip",
		"skip.yaml":     endpoints + "  skip: [timming]",
		"waiver.yaml":   endpoints + "  waivers:\n  - {check: signature.mising, reason: r, expires: 2030-01-01}",
		"tls.yaml":      endpoints + "  tls:\n    ca: absent.pem",
		"upsert.yaml":   endpoints + "  effects:\n    idempotent: true",
		"secret.yaml":   endpoints + "  secret_env: NOT_SET_HERE",
	})
	t.Setenv(harness.SecretVariable, "s3cret-value")
	const run = "run --provider truv --url http://127.0.0.1:1 "
	for line, want := range map[string]string{
		"run":                                     "nothing to test",
		"rnu --url x":                             `unknown command "rnu" for hookconform; did you mean "run"?`,
		"list provider":                           `did you mean "providers"?`,
		"run http://me:s3cret@127.0.0.1:1":        "run takes only flags",
		"run --provider truv":                     "--url is missing",
		"run --url http://127.0.0.1:1":            "--provider is missing",
		"run --provider truv --url me:s3cret@x":   "--url must start with http://",
		run + "--secret=s3cret":                   "set HOOKCONFORM_SECRET, or use --secret-file",
		run + "--efects-url x":                    `unknown flag --efects-url; did you mean "--effects-url"?`,
		run + "-strict":                           "a long flag starts with two dashes",
		run + "--settle 5":                        "--settle must be a duration with a unit",
		run + "--timing-budget 0":                 "use --skip timing",
		run + "--seed x":                          "--seed must be a whole number",
		run + "--headers-env s3cret":              "--headers-env: write a name",
		run + "--effects-url /count":              "--effects-url must hold {resource_id}",
		run + "--effects-idempotent":              "--effects-idempotent needs an effect probe",
		"run --config upsert.yaml":                "upsert.yaml:6: effects.idempotent needs an effect probe",
		run + "--fail-url /fail --fail-cmd x":     "--fail-cmd, --fail-url: fail has more than one kind",
		run + "--secret-file absent":              "--secret-file names a file that does not exist",
		run + "--only \x1b[2Jsig":                 `\x1b[2Jsig`,
		run + "--only timing --skip timing":       "select",
		run + "--shard 0/2":                       "must be written i/n",
		run + "--report json=fleet.yaml/out.json": "cannot write fleet.yaml/out.json",
		run + "--resume fleet.yaml":               "cannot resume: fleet.yaml: not a JSON report",
		run + "--events nothing":                  `no event type "nothing"`,
		"run --config absent.yaml":                "cannot read absent.yaml",
		"run --config fleet.yaml --endpoint tow":  `no endpoint named "tow"; did you mean "two"?`,
		"run --config fleet.yaml --name same":     "--name would apply to 2 endpoints",
		"run --config fleet.yaml --settle -1s":    "hookconform: --settle must not be negative",
		"run --config provider.yaml":              "provider.yaml:5: ",
		"run --config skip.yaml":                  `skip.yaml:5: there is no check or group "timming"; did you mean "timing"?`,
		"run --config waiver.yaml":                "waiver.yaml:6: cannot waive: ",
		"run --config secret.yaml":                "secret.yaml:5: secret_env names the environment variable NOT_SET_HERE",
		"run --config tls.yaml":                   "tls.yaml:6: tls.ca names ",
		run + "--source absent":                   "--source names absent, which does not exist",
		"explain":                                 "explain takes the id of one check",
		"explain wrong-key":                       `did you mean "signature.wrong-key"?`,
		"init --url localhost":                    "--url must start with http://",
		"init --out fleet.yaml":                   "fleet.yaml already exists",
	} {
		code, stdout, stderr := executeLine(t, line)
		assert.Equal(t, report.ExitUsage, code, line)
		assert.Empty(t, stdout, line)
		assert.Regexp(t, "^hookconform: [^\n\x1b]+\n$", stderr, line)
		assert.Contains(t, stderr, want, line)
		assert.NotContains(t, stderr, "s3cret", line)
	}
}
