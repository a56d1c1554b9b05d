package e2e

import (
	"errors"
	"fmt"
	"maps"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

const ciSecret = "a-secret-for-the-ci-examples"

type ciStep struct {
	ID, Uses, Run string
	Env, With     map[string]string
}

type ciAction struct {
	Inputs map[string]struct{ Default string }
	Runs   struct{ Steps []ciStep }
}

type ciWorkflow struct {
	Jobs map[string]struct{ Steps []ciStep }
}

func readCIFile[T any](t *testing.T, path string) (parsed T) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testkit.Root(t), path))
	require.NoError(t, err)
	require.NoError(t, yaml.Unmarshal(text, &parsed))
	return parsed
}

func startCIEndpoint(t *testing.T, faults ...string) (url string) {
	t.Helper()
	endpoint, err := receiver.New(receiver.Options{Provider: "trevex", Secret: ciSecret, Faults: faults})
	require.NoError(t, err)
	server := httptest.NewServer(endpoint)
	t.Cleanup(func() { server.Close(); endpoint.Close() })
	return server.URL
}

// runCIScript runs a script with the options that GitHub gives bash, and with hookconform on the path.
func runCIScript(t *testing.T, dir, script string, env ...string) (code int, output string) {
	t.Helper()
	return runCIShell(t, dir, []string{"bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script}, env...)
}

func runCIShell(t *testing.T, dir string, argv []string, env ...string) (code int, output string) {
	t.Helper()
	shell := exec.CommandContext(t.Context(), testkit.Program(t, argv[0]), argv[1:]...)
	path := filepath.Dir(testkit.Binary(t)) + string(os.PathListSeparator) + os.Getenv("PATH")
	shell.Dir, shell.Env = dir, append(append(os.Environ(), "PATH="+path, "HOOKCONFORM_SECRET="+ciSecret), env...)
	text, err := shell.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		require.NoError(t, err)
	}
	return shell.ProcessState.ExitCode(), string(text)
}

// runCIAction does the runner's part for the action's last step.
func runCIAction(t *testing.T, dir string, inputs map[string]string) (code int, output string) {
	t.Helper()
	action := readCIFile[ciAction](t, "action.yml")
	step := action.Runs.Steps[len(action.Runs.Steps)-1]
	inputs["binary"] = testkit.Binary(t)
	env := []string{"GITHUB_OUTPUT=output.txt", "GITHUB_STEP_SUMMARY=summary.md"}
	for variable, expression := range step.Env {
		name := strings.TrimSuffix(strings.TrimPrefix(expression, "${{ inputs."), " }}")
		require.Contains(t, action.Inputs, name)
		value, given := inputs[name]
		if !given {
			value = action.Inputs[name].Default
		}
		env = append(env, variable+"="+value)
	}
	return runCIScript(t, dir, step.Run, env...)
}

func readCIOutput(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return string(text)
}

func TestActionRunsAndKeepsItsInputsAsText(t *testing.T) {
	t.Parallel()
	const awkward = `it's "$(touch made)" * ; x`
	dir, url := t.TempDir(), startCIEndpoint(t)
	code, output := runCIAction(t, dir, map[string]string{
		"provider": "trevex", "url": url + "/webhook", "effects-url": url + "/effects/{resource_id}",
		"args": "--only=signature.missing\r\n\n  --name=" + awkward + "\n", "reports": awkward,
	})
	require.Zero(t, code, output)
	saved, err := report.Load(filepath.Join(dir, awkward, "report.json"))
	require.NoError(t, err)
	assert.Equal(t, awkward, saved.Endpoints[0].Name)
	assert.NoFileExists(t, filepath.Join(dir, "made"))
	assert.Equal(t, "exit-code=0\n", readCIOutput(t, dir, "output.txt"))
	assert.Equal(t, readCIOutput(t, dir, awkward+"/report.md"), readCIOutput(t, dir, "summary.md"))
	token := regexp.MustCompile(`^::stop-commands::(\w{32})\n`).FindStringSubmatch(output)
	require.NotNil(t, token, output)
	assert.True(t, strings.HasSuffix(output, "\n::"+token[1]+"::\n"), output)

	code, _ = runCIAction(t, dir, map[string]string{"provider": "nobody", "url": url, "reports": awkward})
	assert.Equal(t, 2, code)
	assert.Contains(t, readCIOutput(t, dir, "output.txt"), "exit-code=2\n")
	assert.NoFileExists(t, filepath.Join(dir, awkward, "report.json"), "the earlier report is gone")
}

func TestActionHasNoExpressionInAScript(t *testing.T) {
	for _, step := range readCIFile[ciAction](t, "action.yml").Runs.Steps {
		assert.NotContains(t, step.Run, "${{")
	}
}

func TestWorkflowsUseOnlyTheActionsInputs(t *testing.T) {
	inputs := readCIFile[ciAction](t, "action.yml").Inputs
	for _, path := range []string{"examples/ci/github.yml", "examples/ci/github-shards.yml"} {
		var used []string
		for _, job := range readCIFile[ciWorkflow](t, path).Jobs {
			for _, step := range job.Steps {
				if step.Uses == "./.hookconform" {
					used = slices.AppendSeq(used, maps.Keys(step.With))
				}
			}
		}
		assert.NotEmpty(t, used, path)
		assert.Subset(t, slices.Collect(maps.Keys(inputs)), used, path)
	}
}

func TestGitLabScriptRuns(t *testing.T) {
	t.Parallel()
	job := readCIFile[map[string]struct {
		Script    []string
		Artifacts struct{ Reports struct{ JUnit string } }
	}](t, "examples/ci/gitlab.yml")["webhook-conformance"]
	require.Len(t, job.Script, 1)
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "src"), 0o755))
	script := strings.Replace(strings.TrimSpace(job.Script[0]), "/test/effects/", "/effects/", 1) + " --only signature.missing"
	code, output := runCIScript(t, dir, script, "STAGING="+startCIEndpoint(t))
	require.Zero(t, code, output)
	assert.Contains(t, readCIOutput(t, dir, job.Artifacts.Reports.JUnit), "signature.missing")
}

func TestIndexedJobLeavesShardsThatTheWorkflowMerges(t *testing.T) {
	t.Parallel()
	var job struct {
		Spec struct {
			Completions int
			Template    struct {
				Spec struct {
					Containers []struct {
						Command []string
						Env     []struct{ Name, Value string }
					}
				}
			}
		}
	}
	require.NoError(t, yaml.Unmarshal([]byte(readCIOutput(t, testkit.Root(t), "examples/ci/kubernetes-job.yml")), &job))
	container := job.Spec.Template.Spec.Containers[0]
	var env []string
	for _, variable := range container.Env {
		env = append(env, variable.Name+"="+variable.Value)
	}

	dir := t.TempDir()
	config := "version: 1\ndefaults: {provider: trevex, only: [signature.missing]}\nendpoints:\n"
	for name, url := range map[string]string{"acme": startCIEndpoint(t), "globex": startCIEndpoint(t, "skips-if-missing")} {
		config += fmt.Sprintf("  - {name: %s, url: '%s/webhook', effects: {url: '%[2]s/effects/{resource_id}'}}\n", name, url)
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "fleet.yaml"), []byte(config), 0o644))
	for index := range job.Spec.Completions {
		code, output := runCIShell(t, dir, container.Command, append(env, "CONFIG=fleet.yaml", "REPORTS=.", fmt.Sprint("JOB_COMPLETION_INDEX=", index))...)
		require.Zero(t, code, "a failing endpoint does not fail its pod:\n%s", output)
		// This is how GitHub lays out downloaded artifacts.
		shard := filepath.Join(dir, fmt.Sprint("shard-", index+1))
		require.NoError(t, os.Mkdir(shard, 0o755))
		require.NoError(t, os.Rename(shard+".json", filepath.Join(shard, "report.json")))
	}

	steps := readCIFile[ciWorkflow](t, "examples/ci/github-shards.yml").Jobs["merge"].Steps
	merge := steps[slices.IndexFunc(steps, func(step ciStep) bool { return strings.Contains(step.Run, "report merge") })]
	code, output := runCIScript(t, dir, merge.Run)
	assert.Equal(t, 1, code, output)
	assert.FileExists(t, filepath.Join(dir, "fleet/integrators/acme.html"))
	assert.FileExists(t, filepath.Join(dir, "fleet/integrators/globex.html"))
}
