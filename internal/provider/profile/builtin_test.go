package profile

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/mockproviders/profiles"
)

// variants returns a built-in profile with its defaults, and with each listed value of each option.
func variants(t *testing.T, name string) []*Profile {
	all := []*Profile{mustLoad(t, name, nil)}
	for option, declared := range all[0].Options {
		for value := range declared.Values {
			all = append(all, mustLoad(t, name, map[string]string{option: value}))
		}
	}
	return all
}

func TestEveryEmbeddedFileBelongsToAListedProvider(t *testing.T) {
	var profileFiles []string
	used := map[string]bool{}
	for _, name := range Names() {
		profileFiles = append(profileFiles, name+".yaml")
		for _, p := range variants(t, name) {
			assert.Equal(t, name, p.Name)
			for _, event := range p.Events {
				used[event.File] = true
			}
		}
		assert.NotEmpty(t, mustLoad(t, name, nil).Vectors, name)
	}
	embedded, err := fs.Glob(profiles.FS, "*")
	require.NoError(t, err)
	assert.ElementsMatch(t, embedded, profileFiles)

	templates, err := fs.Glob(fixtures.Payloads, "payloads/*/*")
	require.NoError(t, err)
	assert.Len(t, used, len(templates))
}

func TestOnlyStripeIndentsItsPayloads(t *testing.T) {
	for _, name := range Names() {
		for _, event := range mustLoad(t, name, nil).Events {
			body, err := payload.Render(event.Body, payload.Values{ResourceID: "1", Time: time.Unix(1, 0)})
			require.NoError(t, err)
			var compact bytes.Buffer
			require.NoError(t, json.Compact(&compact, body))
			if name == "stripe" {
				assert.Regexp(t, `(?s)^\{\n  "id": .*\n\}$`, string(body))
			} else {
				assert.Equal(t, compact.String(), string(body), "%s %s", name, event.Type)
			}
		}
	}
}

func TestProvidersAreFoundAsPeopleSpellThem(t *testing.T) {
	for spelling, name := range map[string]string{
		"TREVEX": "trevex", "Trébol": "trebol", "TRE\u0301BOL": "trebol", "ADVANCE.AI": "advanceai", "advance-ai": "advanceai",
		"aai": "advanceai", "kyve.dev": "kyve", "Standard Webhooks": "standard", " GitHub ": "github", "Entrust": "onfido",
	} {
		assert.Equal(t, name, mustLoad(t, spelling, nil).Name, spelling)
	}
}

func TestUnknownProvidersAreExplained(t *testing.T) {
	for spelling, want := range map[string]string{
		"trevx":       `unknown provider "trevx"; did you mean "trevex"?`,
		"acme":        "give the path of a profile, or one of trevex, advanceai",
		" ":           "no provider is given",
		"stripe.yaml": "cannot read stripe.yaml",
	} {
		_, err := Load(spelling, nil)
		assert.ErrorContains(t, err, want)
	}
}

func TestLoadingOneBuiltInParsesNoOther(t *testing.T) {
	cached.Clear()
	first := mustLoad(t, "Trébol", nil)

	var parsed []any
	for name := range cached.Range {
		parsed = append(parsed, name)
	}
	assert.Equal(t, []any{"trebol"}, parsed)
	assert.Same(t, first, mustLoad(t, "trebol", nil))
}

func TestRetriesSpanWhatProvidersPublish(t *testing.T) {
	for name, want := range map[string]struct {
		retries int
		span    time.Duration
	}{
		"trevex": {3, 21 * time.Minute}, "advanceai": {3, 35 * time.Second}, "trebol": {5, 930 * time.Second},
		"truv": {3, 90 * time.Second}, "github": {0, 0}, "slack": {3, 6 * time.Minute},
		"shopify": {8, 4 * time.Hour}, "onfido": {5, 10 * time.Hour},
	} {
		waits := mustLoad(t, name, nil).Retry.Waits
		var span time.Duration
		for _, wait := range waits {
			span += wait
		}
		assert.Len(t, waits, want.retries, name)
		assert.Equal(t, want.span, span, name)
	}
}

func TestLevelsFollowEachProvidersOwnRules(t *testing.T) {
	for check, want := range map[string]string{
		"trevex timing.measured": "must", "trebol timing.source": "must", "kyve timing.measured": "must", "truv timing.measured": "",
		"truv ordering.late-event": "must", "trebol timestamp.too-old": "should", "trebol idempotency.resigned-duplicate": "should",
		"stripe timestamp.too-new": "should", "stripe timestamp.too-old": "", "persona timestamp.missing": "should",
		"advanceai delivery.raw-escapes": "should", "advanceai transport.tls-versions": "must",
	} {
		name, id, _ := strings.Cut(check, " ")
		assert.Equal(t, want, mustLoad(t, name, nil).Level(id), check)
	}
}

func TestAcceptsFollowsTheSuccessRule(t *testing.T) {
	for status, want := range map[int][2]bool{199: {}, 200: {true, true}, 203: {true, false}, 204: {true, true}, 299: {true, false}, 300: {}} {
		assert.Equal(t, want, [2]bool{mustLoad(t, "stripe", nil).Accepts(status), mustLoad(t, "persona", nil).Accepts(status)}, status)
	}
}

func TestExportedProfilesLoadAsTheBuiltInOnes(t *testing.T) {
	dir := t.TempDir()
	for _, name := range Names() {
		path, err := Export(name, dir)
		require.NoError(t, err)
		assert.Equal(t, mustLoad(t, name, nil).Digest, mustLoad(t, path, nil).Digest, name)
	}
	assert.Equal(t, "submitted", mustLoad(t, dir+"/veriff.yaml", map[string]string{"webhook": "event"}).Events[0].Type)
}

func BenchmarkLoadAllBuiltIns(b *testing.B) {
	for b.Loop() {
		cached.Clear()
		for _, name := range Names() {
			mustLoad(b, name, nil)
		}
	}
}
