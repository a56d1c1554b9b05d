package cli

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/internal/run/runconfig"
)

func rerunOf(t *testing.T, args ...string) string {
	t.Helper()
	testkit.Program(t, "sh") // the expected quoting is a POSIX shell's
	cmd, flags, config := parseRunFlags(t, args...)
	endpoint := config.Endpoints[len(config.Endpoints)-1]
	endpoint.Secret = "the-signing-secret"
	return rerunner(cmd, flags.output.narrow)(endpoint, "signature.missing", 7)
}

func TestTheRerunRepeatsFlagsWithoutCredentials(t *testing.T) {
	assert.Equal(t,
		"hookconform run --effects-cmd 'count the [redacted]' --launch-env A=1 --launch-env 'DB_PASSWORD=[redacted]' --provider truv --strict "+
			"--url 'http://[redacted]@127.0.0.1:1/?kind=a&token=[redacted]' --only signature.missing --seed 7",
		rerunOf(t, "--provider", "truv", "--url", "http://me:pw@127.0.0.1:1/?kind=a&token=abc", "--effects-cmd", "count the the-signing-secret",
			"--launch-env", "DB_PASSWORD=pw2", "--launch-env", "A=1", "--strict", "--skip", "timing", "--seed", "1", "--report", "json=-"))
}

func TestTheRerunKeepsTheIdempotentDeclaration(t *testing.T) {
	inFolderWith(t, map[string]string{runconfig.DefaultFile: "endpoints: [{name: one, effects: {cmd: count}}]"})
	for _, flag := range []string{"--effects-idempotent", "--effects-idempotent=false"} {
		assert.Equal(t, "hookconform run "+flag+" --only signature.missing --seed 7", rerunOf(t, flag))
	}
}

func TestTheRerunOfAFleetPicksOneEndpointAndSparesTheReports(t *testing.T) {
	inFolderWith(t, map[string]string{runconfig.DefaultFile: "reports: [json=all.json]\nendpoints: [{name: one}, {name: Acme's}]"})
	assert.Equal(t, `hookconform run --endpoint 'Acme'\''s' --report= --only signature.missing --seed 7`, rerunOf(t, "--shard", "1/2"))

	_, _, config := parseRunFlags(t, "--report=")
	assert.Empty(t, config.Reports)
}

func TestAShellReadsAQuotedWordBack(t *testing.T) {
	shell := testkit.Program(t, "sh")
	for _, word := range []string{"", "plain", "a b", "it's", `$HOME "x" \n`, "a;b|c&d", "*", "~", "{resource_id}", "é\n😀"} {
		echoed, err := exec.Command(shell, "-c", "printf '[%s]' "+shellQuote(word)).Output()
		require.NoError(t, err)
		assert.Equal(t, "["+word+"]", string(echoed))
	}
}
