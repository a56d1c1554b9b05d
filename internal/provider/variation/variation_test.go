package variation

import (
	"encoding/json"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

func draftOf(t *testing.T, provider string) sender.Draft {
	t.Helper()
	p, err := profile.Load(provider, nil)
	require.NoError(t, err)
	event, err := sender.NewEvent(p, sender.EventSpec{})
	require.NoError(t, err)
	return sender.NewDraft(p, event, [][]byte{[]byte("the true key")}, time.Now())
}

func TestNamesAndDescriptionsAreUnique(t *testing.T) {
	seen := map[string]bool{}
	for _, v := range All() {
		assert.False(t, seen[v.Name] || seen[v.Description], v.Name)
		seen[v.Name], seen[v.Description] = true, true
	}
}

// An endpoint that is fooled can show it only if the event is still one that it would act on.
func TestEveryFormKeepsTheEventWholeAndEveryDefectChangesTheRequest(t *testing.T) {
	for _, provider := range profile.Names() {
		d := draftOf(t, provider)
		genuine := d.Request().Clone()
		for _, v := range All() {
			for _, form := range v.Forms(d.Profile) {
				request := form.Build(d)
				require.Equal(t, genuine, d.Request(), "%s changed the draft", v.Name)
				if request == nil {
					continue
				}
				if v.Class != Harmless {
					assert.False(t, assert.ObjectsAreEqual(genuine, request), "%s %s %s", provider, v.Name, form.Detail)
				}
				if v.Class != BadBody && v.Name != "unsigned-broken-json" && v.Name != "oversized" {
					assert.True(t, json.Valid(request.Body), "%s %s", provider, v.Name)
					assert.Contains(t, string(request.Body), d.Event.Resource, "%s %s", provider, v.Name)
				}
			}
		}
	}
}

func TestSplitsFallInsideCharacters(t *testing.T) {
	v, err := Described("a body split inside UTF-8 characters")
	require.NoError(t, err)
	d := draftOf(t, "trevex")
	request := v.Forms(d.Profile)[0].Build(d)
	require.Len(t, request.SplitAt, 3)
	for _, at := range request.SplitAt {
		assert.False(t, utf8.Valid(request.Body[:at]))
	}
}

func TestOddTextPrefersFreeTextToAFieldOfItsOwn(t *testing.T) {
	assert.Equal(t, `{"at":"2025-01-01 10:00","in":{"name":"Big Firm $$"}}`, string(withText("$$")([]byte(`{"at":"2025-01-01 10:00","in":{"name":"Big Firm"}}`))))
	assert.Equal(t, `{"id":1,"hookconform_note":"$$"}`, string(withText("$$")([]byte(`{"id":1}`))))
}

func TestADefectThatTheSchemeLacksIsRefused(t *testing.T) {
	_, err := Defect("old-timestamp", draftOf(t, "truv").Profile)
	assert.ErrorContains(t, err, "does not apply to the scheme of Truv")
}
