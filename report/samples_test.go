package report_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/testkit"
	"github.com/hookconform/hookconform/report"
)

var noon = time.Date(2026, 3, 4, 12, 0, 0, 0, time.UTC)

func check(id string, level report.Level, status report.Status) report.Check {
	group, _, _ := strings.Cut(id, ".")
	return report.Check{ID: id, Group: group, Level: level, Status: status, Title: "Title of " + id, Message: "message of " + id}
}

func passed(id string) report.Check { return check(id, report.Must, report.Pass) }

func failed(id string, level report.Level) report.Check {
	c := check(id, level, report.Fail)
	c.Expected, c.Observed = "a refusal", "200, and the work ran"
	c.Why, c.Fix = "Anyone can send events.", "Compare the signature before any work."
	c.Rerun = "hookconform run --config hookconform.yaml --only " + id + " --seed 7"
	c.Gherkin = "Scenario: Forgery\n  When a forgery arrives\n  Then it is refused"
	c.Exchanges = []report.Exchange{{
		Label: "a forgery", Method: "POST", URL: "https://acme.example/hook", Status: 200,
		Request:  report.Message{Headers: []string{"X-Signature: 00"}, Body: `{"id":"evt_1"}`},
		Response: &report.Message{Body: "thank you"},
	}}
	return c
}

func undecided(id, message string) report.Check {
	c := check(id, report.Must, report.Inconclusive)
	c.Message = message
	return c
}

func extended(c report.Check) report.Check {
	c.Extended = true
	return c
}

func deselected(id string) report.Check {
	c := check(id, report.Must, report.Skipped)
	c.Deselected = true
	return c
}

func waive(c report.Check, state report.WaiverState) report.Check {
	c.Waiver = &report.Waiver{Reason: "fixed in the next release", Expires: "2026-04-01", State: state}
	return c
}

// measured is passing checks with a window, retries and timing.
func measured() []report.Check {
	window, retries, timing := passed("timestamp.too-old"), passed("retry.lost-acknowledgement"), passed("timing.response")
	edge := report.Edge{AcceptedSeconds: 300, RefusedSeconds: 310}
	window.Window = &report.Window{DocumentedSeconds: 300, Past: edge, Future: edge}
	retries.Retries = []report.Retry{{Attempt: 1, Outcome: "lost"}, {Attempt: 2, OffsetSeconds: 7200, Status: 200, Outcome: "acknowledged"}}
	quantiles := []float64{40e3, 50e3, 60e3, 70e3, 200e3}
	timing.Timing = &report.Timing{
		Pairs: 5000, DifferenceNS: 100, LowNS: -900, HighNS: 1200, BoundNS: 1200,
		EarlyNS: quantiles, LateNS: quantiles, DifferencesNS: quantiles, ControlNS: quantiles,
	}
	return []report.Check{window, retries, timing}
}

func endpoint(name string, checks ...report.Check) report.Endpoint {
	return report.Endpoint{
		Name: name, Provider: "trevex", URL: "https://acme.example/hook", StartedAt: noon, Checks: checks,
		Profile: report.Profile{Title: "TREVEX", Weaknesses: []string{"No id is signed."}, Assumptions: []string{"Any 2xx acknowledges."}},
	}
}

func run(endpoints ...report.Endpoint) *report.Report {
	r := &report.Report{SchemaVersion: report.SchemaVersion, ToolVersion: "1.0.0", Seed: 7, StartedAt: noon, DurationMS: 1500, Endpoints: endpoints}
	r.Judge()
	return r
}

// mixed has a check of every sort.
func mixed() *report.Report {
	source := extended(failed("timing.source", report.Should))
	source.Findings = []report.Finding{{File: "src/web hook.js", Line: 12, Message: "compared with ==="}}
	return run(endpoint("acme", append(measured(),
		waive(failed("signature.empty", report.Must), report.WaiverActive),
		failed("signature.junk", report.Should),
		failed("signature.wrong-key", report.Must),
		undecided("idempotency.exact-duplicate", "add an effect probe"),
		extended(undecided("idempotency.replicas", "a replica is down")),
		extended(check("idempotency.restart", report.Must, report.Skipped)),
		check("nonce.replay", report.Must, report.NotApplicable),
		source,
	)...))
}

// fleet makes every tenth endpoint fail, and gives every other one another provider.
func fleet(size int) *report.Report {
	endpoints := make([]report.Endpoint, size)
	for i := range endpoints {
		forgery := passed("signature.wrong-key")
		if i%10 == 9 {
			forgery = failed("signature.wrong-key", report.Must)
		}
		endpoints[i] = endpoint(fmt.Sprintf("partner-%03d", i), append(measured(), forgery)...)
		if i%2 == 0 {
			endpoints[i].Provider = "truv"
		}
	}
	return run(endpoints...)
}

// randomReport fills every field of the model, today's and any added later, taking free text from text.
func randomReport(seed uint64, text func(*rand.Rand) string) *report.Report {
	var r report.Report
	fill(reflect.ValueOf(&r).Elem(), rand.New(rand.NewPCG(seed, 0)), text)
	r.SchemaVersion = report.SchemaVersion
	r.Judge()
	return &r
}

func pick[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

func randomStatus(random *rand.Rand) report.Status {
	return pick(random, report.Pass, report.Pass, report.Fail, report.Inconclusive, report.NotApplicable, report.Skipped)
}

func fill(value reflect.Value, random *rand.Rand, text func(*rand.Rand) string) {
	switch field := value.Addr().Interface().(type) {
	case *report.Verdict:
	case *report.Level:
		*field = pick(random, report.Must, report.Should)
	case *report.Status:
		*field = randomStatus(random)
	case *report.WaiverState:
		*field = pick(random, report.WaiverActive, report.WaiverExpired, report.WaiverUnneeded)
	case *time.Time:
		*field = noon.Add(time.Duration(random.Int64N(int64(time.Hour))))
	case *string:
		*field = text(random)
	case *bool:
		*field = random.IntN(4) == 0
	case *int:
		*field = 1 + random.IntN(600)
	case *int64:
		*field = random.Int64() >> random.IntN(64)
	case *float64:
		*field = random.NormFloat64() * 1e4
	default:
		fillParts(value, random, text)
	}
}

func fillParts(value reflect.Value, random *rand.Rand, text func(*rand.Rand) string) {
	switch value.Kind() {
	case reflect.Struct:
		for i := range value.NumField() {
			fill(value.Field(i), random, text)
		}
	case reflect.Slice:
		length := 1 + random.IntN(3)
		value.Set(reflect.MakeSlice(value.Type(), length, length))
		for i := range length {
			fill(value.Index(i), random, text)
		}
	case reflect.Pointer:
		if random.IntN(3) > 0 {
			value.Set(reflect.New(value.Type().Elem()))
			fill(value.Elem(), random, text)
		}
	default:
		panic("fill does not know " + value.Type().String())
	}
}

func awkwardText(random *rand.Rand) string {
	word := func() string {
		return pick(random, "plain", "Trébol", "日本語", "😀", "\x00", "\x1b[2J", "\u202e", "\u009b", "\U0001ffff", "\r\n", `"endpoints": [`, `\`, "<&>", " ")
	}
	return word() + word()
}

func render(t testing.TB, r *report.Report, format string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, r.Render(&out, format))
	return out.String()
}

func terminal(t testing.TB, r *report.Report, options report.TerminalOptions) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, r.WriteTerminal(&out, options))
	return out.String()
}

// forPeople is the report in each format that people read, on one line, so that wrapping hides no phrase.
func forPeople(t testing.TB, r *report.Report) map[string]string {
	t.Helper()
	texts := map[string]string{
		"terminal": terminal(t, r, report.TerminalOptions{}),
		"verbose":  terminal(t, r, report.TerminalOptions{Verbose: true}),
		"markdown": render(t, r, "markdown"),
		"html":     render(t, r, "html"),
		"pdf":      pdfText(t, render(t, r, "pdf")),
	}
	for format, text := range texts {
		texts[format] = strings.Join(strings.Fields(text), " ")
	}
	return texts
}

func save(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// through feeds the input to an outside program, which must have no complaint.
func through(t testing.TB, input, program string, args ...string) string {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), testkit.Program(t, program), args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	output, err := command.Output()
	require.NoError(t, err, complaints.String())
	require.Empty(t, complaints.String())
	return string(output)
}

func pdfText(t testing.TB, pdf string) string {
	t.Helper()
	return strings.Join(strings.Fields(through(t, pdf, "pdftotext", "-raw", "-enc", "UTF-8", "-", "-")), " ")
}
