package variation

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	formType   = "headers: [{name: Content-Type, value: application/x-www-form-urlencoded}]\n"
	bareScheme = "signature: {header: Sig}\n"
)

func ownDraft(t *testing.T, keys, body string) sender.Draft {
	t.Helper()
	path := filepath.Join(t.TempDir(), "acme.yaml")
	text := "name: acme\n" + keys + "\nevents:\n  - {type: Order Paid, state: in review, body: '" + body + "'}\n"
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return draftOf(t, path)
}

func timedDraft(t *testing.T, scheme, timestamp string) sender.Draft {
	t.Helper()
	d := ownDraft(t, "signature: {header: Sig, content: '{timestamp}.{body}', "+scheme+"}\ntimestamp: {"+timestamp+"}", `{"id":"{{resource_id}}"}`)
	d.Timestamp = "1700000000"
	return d
}

// built leaves out the forms that do not fit.
func built(t *testing.T, name string, d sender.Draft) (requests []*wire.Request) {
	t.Helper()
	v, err := find(All(), name, func(v Variation) string { return v.Name })
	require.NoError(t, err)
	for _, form := range v.Forms(d.Profile) {
		if request := form.Build(d); request != nil {
			requests = append(requests, request)
		}
	}
	return requests
}

// outline spells a signature header with a word for each digest and time.
func outline(d sender.Draft, r *wire.Request) string {
	value := strings.NewReplacer(d.Profile.Signature.Encode(d.Sum(d.Keys[0])), "TRUE", "1699996400", "OLD", "1700000000", "NOW").Replace(r.Header.Get("Sig"))
	return regexp.MustCompile(`[0-9a-f]{40,}`).ReplaceAllString(value, "OTHER")
}

func TestSignatureHeadersAreVariedByTheirTemplates(t *testing.T) {
	for _, c := range [][3]string{
		{"no-timestamp", `format: "t={timestamp},{signatures}", entry: "v1={digest}"`, "v1=TRUE"},
		{"no-timestamp", `format: "{signatures},t={timestamp}", entry: "v1={digest}"`, "v1=TRUE"},
		{"no-timestamp", `format: "k=1; ts={timestamp}; {signatures}"`, "k=1; TRUE"},
		{"no-timestamp", `format: "HMAC t={timestamp},s={signatures}"`, "HMAC s=TRUE"},
		{"no-timestamp", `entry: 'sig="{digest}", created="{timestamp}"'`, `sig="TRUE"`},
		{"no-timestamp", `entry: "at:{timestamp}|s:{digest}"`, "s:TRUE"},
		{"no-timestamp", `entry: "{timestamp}.{digest}"`, "TRUE"},
		{"no-timestamp", `entry: "{digest}:{timestamp}"`, "TRUE"},
		{"no-timestamp", `entry: "v1,{timestamp},{digest}"`, "v1,TRUE"},
		{"no-timestamp", `entry: "sig={timestamp}.{digest}"`, "sig=TRUE"},
		{"no-timestamp", `format: "t={timestamp} {signatures}", entry: "{digest}@{timestamp}"`, "TRUE"},
		{"disguised-timestamp", `format: "{signatures};t={timestamp}", entry: "s={digest}"`, "s=OTHER;t=OLD;t=NOW"},
		{"disguised-timestamp", `format: "HMAC t={timestamp} {signatures}"`, "HMAC t=OLD t=NOW OTHER"},
		{"disguised-timestamp", `entry: "t={timestamp},s={digest}", separator: " "`, "t=OLD,s=OTHER t=NOW,s=OTHER"},
		{"unknown-label", `format: "ts={timestamp},{signatures}", entry: "s={digest}"`, "ts=NOW,v9=OTHER"},
		{"unknown-label", `entry: "t={timestamp};h1={digest}"`, "t=NOW;v9=OTHER"},
		{"unknown-label", `format: "t={timestamp},v9={signatures}"`, "t=NOW,v0=OTHER"},
		{"unknown-label", `entry: "{timestamp}.{digest}"`, ""},
		{"unknown-signature", `format: "{signatures},ts={timestamp}", entry: "s={digest}", separator: ","`, "s=TRUE,v0=OTHER,ts=NOW"},
		{"unknown-signature", `format: "t={timestamp},{signatures}", entry: "v0={digest}", separator: ","`, "t=NOW,v0=TRUE,v9=OTHER"},
		{"older-version", `format: "env1={timestamp},{signatures}", entry: "v1={digest}"`, "env1=NOW,v0=TRUE"},
		{"older-version", `format: "t={timestamp},v2={signatures}"`, "t=NOW,v1=TRUE"},
		{"weaker-algorithm", `entry: "HMAC-SHA256 t={timestamp},s={digest}"`, "HMAC-SHA1 t=NOW,s=OTHER"},
	} {
		d, got := timedDraft(t, c[1], ""), ""
		if requests := built(t, c[0], d); len(requests) > 0 {
			got = outline(d, requests[0])
		}
		assert.Equal(t, c[2], got, "%s with %s", c[0], c[1])
	}
}

func TestATimestampThatTravelsInSeveralPlacesIsMissingFromAll(t *testing.T) {
	d := timedDraft(t, `entry: "t={timestamp},s={digest}", legacy: {header: Old, algorithm: sha1, entry: "{digest},t={timestamp}"}`, "header: Time")
	for _, header := range built(t, "no-timestamp", d)[0].Header {
		assert.NotContains(t, header.Value, d.Timestamp)
	}
}

func TestTheLegacySignatureStaysTrueAmongOthers(t *testing.T) {
	d := timedDraft(t, `separator: ",", legacy: {header: Old, algorithm: sha1}`, "header: Time")
	for _, request := range built(t, "several-signatures", d) {
		assert.Equal(t, d.Request().Header.Get("Old"), request.Header.Get("Old"))
	}
}

func TestHarmlessVariationsKeepEveryFieldOfAForm(t *testing.T) {
	d := ownDraft(t, formType+bareScheme, `tag[]=a&x={"k":"two words"}&tag[]=b&order={{resource_id}}`)
	want, err := url.ParseQuery(string(d.Event.Body))
	require.NoError(t, err)
	for _, v := range All() {
		for _, request := range built(t, v.Name, d) {
			got, err := url.ParseQuery(string(request.Body))
			if got.Del(ExtraField); v.Class == Harmless {
				require.NoError(t, err, v.Name)
				assert.Equal(t, want, got, v.Name)
			} else if v.Class != BadBody && v.Name != "unsigned-broken-json" && v.Name != "oversized" {
				assert.Subset(t, got, want, v.Name)
			}
		}
	}
	for _, name := range []string{"key-order", "escaped-letter", "escaped-accent", "unknown-field", "large-event", "added-field"} {
		require.Len(t, built(t, name, d), 1, name)
		assert.NotEqual(t, d.Event.Body, built(t, name, d)[0].Body, name)
	}
}

func TestABodyOfUnknownSyntaxIsLeftAlone(t *testing.T) {
	d := ownDraft(t, "headers: [{name: Content-Type, value: text/csv}]\n"+bareScheme, `"paid",{{resource_id}}`)
	for _, v := range All() {
		for _, request := range built(t, v.Name, d) {
			if v.Class != BadBody && v.Name != "unsigned-broken-json" && v.Name != "oversized" {
				assert.Equal(t, string(d.Event.Body), string(request.Body), v.Name)
			}
		}
	}
}

func TestContentTypesFollowTheProfile(t *testing.T) {
	d := ownDraft(t, formType+bareScheme, "order={{resource_id}}")
	assert.Equal(t, wire.Headers{{Name: "Content-Type", Value: d.Profile.Headers[0].Value}}, built(t, "no-provider-headers", d)[0].Header)
	for _, request := range built(t, "content-type", d) {
		assert.NotEqual(t, d.Profile.Headers[0].Value, request.Header.Get("Content-Type"))
	}
}

func TestOddTextSparesWhatAnEndpointActsOn(t *testing.T) {
	d := ownDraft(t, bareScheme, `{"name":"{{event_type}}","message":"{{state}}","result":"all good","Big Firm":"{{resource_id}}","title":"Big Firm"}`)
	assert.Equal(t, strings.Replace(string(d.Event.Body), `Firm"}`, `Firm a\/b"}`, 1), string(built(t, "escaped-slash", d)[0].Body))
}

func TestTheTypeIsVariedWhereItStands(t *testing.T) {
	const keys = bareScheme + "type_field: type\nalternate_type_key: kind\n"
	d := ownDraft(t, keys, `{"data":{"type":"order","id":"{{resource_id}}"},"type":"{{event_type}}"}`)
	assert.Equal(t, `["order","Order Paid"]`, gjson.GetBytes(built(t, "alternate-type-key", d)[0].Body, "[data.type,kind]").Raw)

	d = ownDraft(t, formType+keys, "subtype=a&type={{event_type}}&id={{resource_id}}")
	assert.Contains(t, string(built(t, "alternate-type-key", d)[0].Body), "subtype=a&kind=Order+Paid&")
	assert.Contains(t, string(built(t, "unknown-type", d)[0].Body), "subtype=a&type=hookconform.not_yet_invented&")
}

func TestAnUnknownStatusNeedsAnEventThatShowsOne(t *testing.T) {
	assert.Len(t, built(t, "unknown-status", ownDraft(t, bareScheme, `{"id":"{{resource_id}}","status":"{{ state }}"}`)), 1)

	d := draftOf(t, "github")
	push, err := sender.NewEvent(d.Profile, sender.EventSpec{Type: "push"})
	require.NoError(t, err)
	assert.Empty(t, built(t, "unknown-status", sender.NewDraft(d.Profile, push, d.Keys, time.Now())))
}

func TestClaimsInAForgeryDoNotReplaceItsResource(t *testing.T) {
	for keys, body := range map[string]string{bareScheme: `{"test":"{{resource_id}}"}`, formType + bareScheme: "test={{resource_id}}"} {
		d := ownDraft(t, keys, body)
		for _, request := range built(t, "test-body", d) {
			assert.Contains(t, string(request.Body), d.Event.Resource)
		}
	}
}
