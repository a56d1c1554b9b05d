package importer

import (
	"database/sql"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	testcontainerslog "github.com/testcontainers/testcontainers-go/log"

	"github.com/hookconform/hookconform/conformance"
	_ "github.com/hookconform/hookconform/fixtures"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/mockproviders"
	"github.com/hookconform/hookconform/report"
	_ "github.com/hookconform/hookconform/steps"
)

// No test of this package may be parallel, since each looks at the whole process.

const (
	secret          = "an-importers-secret"
	receiverPackage = "./fixtures/cmd/receiver"
	// printEnvironment makes the test program print its environment, as its imports have left it.
	printEnvironment = "print-environment"
)

func TestMain(m *testing.M) {
	if slices.Contains(os.Args, printEnvironment) {
		fmt.Print(strings.Join(os.Environ(), "\n"))
		return
	}
	m.Run()
}

func TestImportingLeavesTheEnvironmentAlone(t *testing.T) {
	program, err := os.Executable()
	require.NoError(t, err)
	child := exec.CommandContext(t.Context(), program, printEnvironment)
	child.Env = []string{"PATH=" + t.TempDir(), "SYSTEMROOT=" + os.Getenv("SYSTEMROOT")} // Windows would add the second
	output, err := child.Output()
	require.NoError(t, err)
	assert.ElementsMatch(t, child.Env, strings.Split(string(output), "\n"))
}

func TestImportingRegistersNothingButTheSQLiteDriver(t *testing.T) {
	assert.Equal(t, []string{"sqlite"}, sql.Drivers(), "a driver of the importer's with one of these names would panic")
	assert.Zero(t, reflect.ValueOf(http.DefaultServeMux).Elem().Interface())
	assert.False(t, pflag.CommandLine.HasFlags())
	flag.VisitAll(func(f *flag.Flag) { assert.Regexp(t, `^test\.`, f.Name) })
}

// processState returns what belongs to the whole process, by name.
func processState(t *testing.T) map[string]any {
	dir, err := os.Getwd()
	require.NoError(t, err)
	collector := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(collector)
	state := map[string]any{
		"working directory":      dir,
		"GOMAXPROCS":             runtime.GOMAXPROCS(0),
		"GOGC":                   collector[0].Value.Uint64(),
		"GOMEMLIMIT":             debug.SetMemoryLimit(-1),
		"log":                    fmt.Sprintf("%p %d %q", log.Writer(), log.Flags(), log.Prefix()),
		"slog":                   fmt.Sprintf("%p", slog.Default()),
		"testcontainers' logger": fmt.Sprintf("%T %[1]p", testcontainerslog.Default()),
		"standard streams":       fmt.Sprintf("%p %p %p", os.Stdin, os.Stdout, os.Stderr),
		"http.DefaultTransport":  fmt.Sprintf("%p", http.DefaultTransport),
		"http.DefaultClient":     *http.DefaultClient,
		"SQL drivers":            sql.Drivers(),
	}
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		state["$"+name] = value
	}
	return state
}

func assertUnchanged(t *testing.T, work func()) {
	t.Helper()
	before := processState(t)
	work()
	after := processState(t)
	// Only names are shown, since the environment may hold secrets.
	either := maps.Clone(before)
	maps.Copy(either, after)
	for name := range either {
		assert.True(t, reflect.DeepEqual(before[name], after[name]), "%s has changed", name)
	}
}

// runAndRender requires a run to get as far as a delivery that is accepted.
func runAndRender(t *testing.T, launch *harness.Launch) {
	t.Helper()
	const check = "delivery.genuine"
	launch.Path = "/webhook"
	endpoint := harness.Endpoint{Provider: "truv", Secret: secret, Launch: launch, Only: []string{check}}
	result, err := conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{endpoint}})
	require.NoError(t, err)
	ran := result.Endpoints[0]
	passed := func(c report.Check) bool { return c.ID == check && c.Status == report.Pass }
	require.True(t, slices.ContainsFunc(ran.Checks, passed), ran.Problem)
	for _, format := range report.Formats() {
		require.NoError(t, result.Render(io.Discard, format))
	}
}

func TestDeliveringLeavesTheProcessAlone(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer server.Close()
	assertUnchanged(t, func() {
		attempts, err := mockproviders.Must(mockproviders.New("truv", secret)).Deliver(t.Context(), server.URL, mockproviders.Event{})
		require.NoError(t, err)
		assert.True(t, attempts[0].Acknowledged)
	})
}

func TestARunLeavesTheProcessAlone(t *testing.T) {
	t.Run("with a launched command", func(t *testing.T) {
		launch := &harness.Launch{Cmd: "'" + testkit.Build(t, receiverPackage) + "' --provider=truv"}
		assertUnchanged(t, func() { runAndRender(t, launch) })
	})
	t.Run("with a container", func(t *testing.T) {
		launch := &harness.Launch{Dockerfile: filepath.Join(testkit.ScratchContext(t, receiverPackage), "Dockerfile")}
		launch.Args = []string{"--provider=truv", "--listen=:${PORT}"}
		assertUnchanged(t, func() { runAndRender(t, launch) })
	})
}
