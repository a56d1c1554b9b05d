package cli

import (
	"html"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/internal/dev/reporttest"
	"github.com/hookconform/hookconform/report"
)

// issuer works in a folder with a key pair, beside a receiver.
type issuer struct {
	t   *testing.T
	url string
}

func newIssuer(t *testing.T, provider string, faults ...string) issuer {
	const secret = "a-secret-for-certifying"
	endpoint, err := receiver.New(receiver.Options{Provider: provider, Secret: secret, Faults: faults})
	require.NoError(t, err)
	t.Cleanup(func() { endpoint.Close() })
	server := httptest.NewServer(endpoint)
	t.Cleanup(server.Close)
	t.Setenv("HOOKCONFORM_SECRET", secret)
	t.Chdir(t.TempDir())
	i := issuer{t, server.URL}
	i.expect(0, "keygen --out issuer")
	return i
}

// expect returns all that the command printed, on one line.
func (i issuer) expect(code int, line string) string {
	i.t.Helper()
	got, stdout, stderr := executeLine(i.t, line)
	require.Equal(i.t, code, got, "%s\n%s%s", line, stdout, stderr)
	return strings.Join(strings.Fields(stdout+stderr), " ")
}

func (i issuer) run(code int, flags string) string {
	i.t.Helper()
	return i.expect(code, "run --url "+i.url+"/webhook --effects-url /effects/{resource_id} --report json=r.json "+flags)
}

func (i issuer) certify(code int, flags string) string {
	i.t.Helper()
	return i.expect(code, "certify r.json --key issuer.key --out r.cert "+flags)
}

func (i issuer) verified() string {
	i.t.Helper()
	return i.expect(0, "verify r.cert --pub issuer.pub --report r.json")
}

func (i issuer) saved() *report.Report {
	i.t.Helper()
	saved, err := report.Load("r.json")
	require.NoError(i.t, err)
	return saved
}

// exportStripe writes own/stripe.yaml, with each old text replaced by the new one after it.
func (i issuer) exportStripe(oldNew ...string) {
	i.t.Helper()
	require.NoError(i.t, os.RemoveAll("own"))
	i.expect(0, "export stripe own")
	const path = "own/stripe.yaml"
	text, err := os.ReadFile(path)
	require.NoError(i.t, err)
	for at := 0; at < len(oldNew); at += 2 {
		require.Contains(i.t, string(text), oldNew[at])
	}
	require.NoError(i.t, os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(string(text))), 0o600))
}

func TestALaxProfileGetsNoCertificateInABuiltInProvidersName(t *testing.T) {
	i := newIssuer(t, "stripe", "accepts-everything", "no-dedupe")
	lax := "\nlevels:\n"
	for _, group := range strings.Fields("signature timestamp idempotency retry ordering timing robustness rotation") {
		lax += "  " + group + ": not_applicable\n"
	}
	i.exportStripe("\nlevels:\n", lax)

	const caveat = "This is not a verdict by the rules of stripe: the profile relaxes "
	assert.Contains(t, i.run(0, "--provider own/stripe.yaml"), caveat)
	for format, text := range reporttest.ForPeople(t, i.saved()) {
		assert.Contains(t, text, caveat, format)
	}
	assert.Contains(t, reporttest.Render(t, i.saved(), "junit"), caveat)
	for _, flags := range []string{"", "--profile own/stripe.yaml"} {
		refusal := i.certify(1, flags)
		assert.Contains(t, refusal, "laxer than the built-in one for stripe")
		assert.NotContains(t, refusal, "--profile")
	}

	hidden := i.saved()
	hidden.Endpoints[0].Profile.Lineage = report.Lineage{Origin: report.BuiltInProfile}
	saveReport(t, "r.json", hidden)
	assert.Regexp(t, `is not applicable in the report, but it applies to this provider$`, i.certify(1, ""))
	assert.NoFileExists(t, "r.cert")

	i.exportStripe("\nlevels:\n", lax, "name: stripe", "name: lax")
	i.run(0, "--provider own/stripe.yaml")
	assert.Contains(t, i.certify(1, ""), "name it with --profile")
	i.certify(0, "--profile own/stripe.yaml")
	assert.Contains(t, i.verified(), "conformant for lax Rules a custom profile, since lax is not a built-in provider")
}

func TestAChangedProfileIsMarkedWithOrWithoutTheIssuersCopy(t *testing.T) {
	i := newIssuer(t, "stripe")
	i.exportStripe()
	i.run(0, "--provider own/stripe.yaml --skip timing")
	i.certify(0, "")
	assert.Contains(t, i.verified(), "Rules the built-in profile for stripe Events every type")
	assert.NotContains(t, i.verified(), "(custom")

	i.exportStripe("value: Stripe/1.0", "value: Stripe/2.0")
	assert.Contains(t, i.run(0, "--provider own/stripe.yaml --skip timing --provider-options livemode=true"), "Stripe (changed profile)")
	for _, flags := range []string{"", "--profile own/stripe.yaml"} {
		i.certify(0, flags)
		assert.Contains(t, i.verified(), "Rules not the built-in profile for stripe, but a file that changes headers; options livemode=true")
		assert.Contains(t, i.verified(), "(custom, or changed")
	}

	i.exportStripe("  - &customer {", "  # {", ", *customer]", "]")
	i.run(0, "--provider own/stripe.yaml --skip timing")
	i.certify(0, "")
	assert.Contains(t, i.verified(), "checkout.session.completed (1 type left out)")
}

func TestWhatNarrowsARunIsRecordedBoundAndPrinted(t *testing.T) {
	i := newIssuer(t, "truv", "last-write-wins")
	summary := i.run(0, "--provider truv --skip timing --events link-connected --timing-resolution 2ms")
	scope := i.saved().Endpoints[0].Scope
	assert.Equal(t, []string{"link-connected"}, scope.Events)
	assert.Contains(t, scope.EventsLeftOut, "task-status-updated")
	assert.Equal(t, "url", scope.Probe)
	assert.Contains(t, scope.SetAside, "ordering.late-event")

	i.certify(0, "")
	assert.Contains(t, i.verified(), "Left out timing Set aside")
	shown := reporttest.ForPeople(t, i.saved())
	shown["run"], shown["verify"], shown["junit"] = summary, i.verified(), reporttest.Render(t, i.saved(), "junit")
	for where, text := range shown {
		for _, narrowing := range []string{"only link-connected (", "a URL that the owner provides", "a resolution of 2 ms", "ordering.late-event", "Transport was not assessed"} {
			assert.Contains(t, text, narrowing, where)
		}
	}
}

func TestAFailureThatIsEditedAwayIsNeitherCertifiedNorResumed(t *testing.T) {
	i := newIssuer(t, "stripe", "no-dedupe")
	const flags = "--provider stripe --skip timing"
	i.run(1, flags)
	assert.Contains(t, i.run(1, flags+" --resume r.json"), "kept from an earlier run")

	edited := i.saved()
	for at := range edited.Endpoints[0].Checks {
		if check := &edited.Endpoints[0].Checks[at]; check.Status == report.Fail || check.Status == report.Inconclusive {
			check.Status = report.NotApplicable
		}
	}
	edited.Judge()
	require.Equal(t, report.Conformant, edited.Verdict)
	saveReport(t, "r.json", edited)
	assert.Contains(t, i.certify(1, ""), "is not applicable in the report, but it applies")
	assert.NotContains(t, i.run(1, flags+" --resume r.json"), "kept from an earlier run")
}

func TestTheOwnersScanStandsInForTheMeasurementAndIsMarkedEverywhere(t *testing.T) {
	i := newIssuer(t, "kyve")
	const verifier = "import hmac\n\ndef verify(key, request):\n    expected = hmac.new(key, request.data, 'sha256').hexdigest()\n    return "
	scan := func(code int, comparison string) string {
		require.NoError(t, os.MkdirAll("src", 0o700))
		require.NoError(t, os.WriteFile("src/hook.py", []byte(verifier+comparison+"\n"), 0o600))
		return regexp.MustCompile(`sha256:\w{64}`).FindString(i.expect(code, "scan src --report json=scan.json"))
	}
	// No measurement reaches a nanosecond.
	const flags = "--provider kyve --timing-budget 100ms --timing-resolution 1ns"
	i.run(3, flags)

	digest := scan(0, "hmac.compare_digest(expected, request.headers['Signature'])")
	require.NotEmpty(t, digest)
	summary := i.run(0, flags+" --source-report scan.json")
	i.certify(0, "")
	shown := reporttest.ForPeople(t, i.saved())
	shown["run"], shown["verify"], shown["junit"] = summary, i.verified(), reporttest.Render(t, i.saved(), "junit")
	for where, text := range shown {
		assert.Contains(t, html.UnescapeString(text), "the owner's statement", where)
		assert.Contains(t, text, "the result rests on the source check", where)
		assert.Contains(t, text, digest, where)
	}
	assert.Contains(t, reporttest.Render(t, i.saved(), "sarif"), "the owner's statement")
	assert.NotContains(t, i.run(0, flags+" --source src"), "owner's statement")

	i.run(0, flags+" --source-report scan.json")
	scan(1, "expected == request.headers['Signature']")
	assert.Contains(t, i.run(1, flags+" --source-report scan.json --resume r.json"), "By the owner's statement")

	assert.Contains(t, i.run(2, flags+" --source-report issuer.pub"), "issuer.pub is not the report of a scan")
	assert.Contains(t, i.run(2, flags+" --source-report scan.json --source src"), "source-report")
}
