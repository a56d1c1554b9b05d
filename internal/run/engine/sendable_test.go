package engine_test

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

// These tests hold the harness to what a provider could send, and each variation to its name.

// smallApp is a receiver that acts once for each key.
type smallApp struct {
	// read verifies a request, and returns no resource for one that it refuses.
	read func(r *http.Request, body []byte) (key, resource string)

	mu      sync.Mutex
	seen    map[string]bool
	effects map[string]int
}

// ignored is the resource of an event that is acknowledged and left alone.
const ignored = "-"

func smallBench(t *testing.T, provider string, read func(*http.Request, []byte) (key, resource string)) *bench {
	t.Helper()
	app := &smallApp{read: read, seen: map[string]bool{}, effects: map[string]int{}}
	b := newBench(t, "kyve")
	b.wrap, b.endpoint.Effects.Func = app.ServeHTTP, app.effect
	b.endpoint.Provider, b.endpoint.Settle = provider, brief
	return b
}

func (a *smallApp) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	key, resource := a.read(r, body)
	a.mu.Lock()
	defer a.mu.Unlock()
	if resource == "" {
		w.WriteHeader(http.StatusUnauthorized)
	} else if !a.seen[key] {
		a.seen[key] = true
		a.effects[resource]++
	}
}

func (a *smallApp) effect(_ context.Context, id string) (harness.Effect, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return harness.Effect{Count: a.effects[id]}, nil
}

func macOf(prefix string, body []byte) []byte {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(prefix))
	mac.Write(body)
	return mac.Sum(nil)
}

func hexMAC(prefix string, body []byte) string { return hex.EncodeToString(macOf(prefix, body)) }

func firstGroup(pattern, text string) string {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

// carriesTrueDigest looks in every header for a digest by any of the schemes used here.
func carriesTrueDigest(r *http.Request, body []byte) bool {
	headers := fmt.Sprint(r.Header)
	return strings.Contains(headers, hexMAC("", body)) ||
		strings.Contains(headers, base64.StdEncoding.EncodeToString(macOf("", body))) ||
		strings.Contains(headers, hexMAC(firstGroup(`\[t=(\d+),`, headers)+".", body)) ||
		strings.Contains(headers, hexMAC("v0:"+r.Header.Get("X-Slack-Request-Timestamp")+":", body))
}

// keyedOn reads JSON events, and ignores those that wanted, if given, turns down.
func keyedOn(keyPath, resourcePath string, wanted func(gjson.Result) bool) func(*http.Request, []byte) (string, string) {
	return func(r *http.Request, body []byte) (key, resource string) {
		event := gjson.ParseBytes(body)
		switch {
		case !carriesTrueDigest(r, body):
			return "", ""
		case wanted != nil && !wanted(event):
			return ignored, ignored
		}
		return event.Get(keyPath).Raw, event.Get(resourcePath).String()
	}
}

const relatedResources = "idempotency.related-resources"

func TestRelatedResourcesShareOnlyWhatIsTheAccounts(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		provider, event, key, resource string
		want                           report.Status
	}{
		{"stripe", "checkout.session.completed", "data.object.payment_intent", "data.object.id", report.Pass},
		{"stripe", "checkout.session.completed", "data.object.customer", "data.object.id", report.Fail},
		{"slack", "app_mention", "event.[channel,ts]", "event.user", report.Pass},
		{"slack", "app_mention", "event.channel", "event.user", report.Fail},
		{"slack", "reaction_added", "event.item", "event.user", report.Pass},
		{"shopify", "orders/create", "order_number", "id", report.Pass},
		{"shopify", "products/update", "handle", "id", report.Pass},
		{"github", "issues", "issue.number", "issue.id", report.Pass},
		{"sumsub", "applicantReviewed", "inspectionId", "applicantId", report.Pass},
		{"veriff", "approved", "verification.attemptId", "verification.id", report.Pass},
		{"veriff", "approved", "verification.vendorData", "verification.id", report.Fail},
	} {
		t.Run(c.provider+"/"+c.key, func(t *testing.T) {
			b := smallBench(t, c.provider, keyedOn(c.key, c.resource, nil))
			b.endpoint.Events = []string{c.event}
			b.run(relatedResources).assertCheck(t, relatedResources, c.want, "")
		})
	}
}

func TestAnOwnPayloadThatMarksNoIDAsSharedRaisesNoAlarm(t *testing.T) {
	t.Parallel()
	template := writeFile(t, "mention.json", `{"event_id":"{{event_id}}","event":{"type":"app_mention","user":"{{resource_id}}",`+
		`"channel":"C1","ts":"{{time:unix_us_decimal}}","client_msg_id":"{{id:uuid}}"}}`)
	for _, key := range []string{"event.client_msg_id", "event.[channel,ts]"} {
		b := smallBench(t, "slack", keyedOn(key, "event.user", nil))
		b.endpoint.Payloads = map[string]string{"app_mention": template}
		b.run(relatedResources).assertOnlyFailures(t)
	}
}

func TestAnEndpointThatSkipsTestOrdersShowsEffects(t *testing.T) {
	t.Parallel()
	b := smallBench(t, "shopify", keyedOn("@this", "id", func(order gjson.Result) bool { return !order.Get("test").Bool() }))
	b.run("delivery.effect").assertCheck(t, "delivery.effect", report.Pass, "")
}

func TestAnEndpointGetsTheEventsOfItsEnvironment(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ provider, option, live, flag, resource string }{
		{"stripe", "livemode", "true", "livemode", "data.object.id"},
		{"kyve", "livemode", "true", "livemode", "data.object.id"},
		{"sumsub", "sandbox_mode", "false", "sandboxMode", "applicantId"},
	} {
		t.Run(c.provider, func(t *testing.T) {
			production := keyedOn("@this", c.resource, func(event gjson.Result) bool { return event.Get(c.flag).Raw == c.live })
			b := smallBench(t, c.provider, production)
			b.endpoint.ProviderOptions = map[string]string{c.option: c.live}
			b.run("delivery.effect").assertCheck(t, "delivery.effect", report.Pass, "")

			staging := keyedOn("@this", c.resource, func(event gjson.Result) bool { return event.Get(c.flag).Raw != c.live })
			smallBench(t, c.provider, staging).run("delivery.effect").assertCheck(t, "delivery.effect", report.Pass, "")
		})
	}
}

func TestAMissingTimestampIsMissingWhereverItStood(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"t={timestamp},{signatures}", "{signatures},t={timestamp}", "{signatures} t={timestamp}", "k=1&t={timestamp}&{signatures}"} {
		provider := writeFile(t, "acme.yaml", `name: acme
signature: {header: Acme-Signature, content: "{timestamp}.{body}", format: "`+format+`", entry: "v1={digest}"}
timestamp: {}
events: [{type: paid, body: '{"order":"{{resource_id}}"}'}]`)
		for demandsTime, want := range map[bool]report.Status{true: report.Pass, false: report.Fail} {
			t.Run(fmt.Sprint(format, demandsTime), func(t *testing.T) {
				b := smallBench(t, provider, func(r *http.Request, body []byte) (key, resource string) {
					header := r.Header.Get("Acme-Signature")
					stamp := firstGroup(`\bt=(\d*)`, header)
					seconds, _ := strconv.ParseInt(stamp, 10, 64)
					stale := time.Since(time.Unix(seconds, 0)).Abs() > 5*time.Minute
					if firstGroup(`v1=(\w+)`, header) != hexMAC(stamp+".", body) || stale && (demandsTime || strings.Contains(header, "t=")) {
						return "", ""
					}
					return string(body), gjson.GetBytes(body, "order").Str
				})
				b.run("timestamp.missing").assertCheck(t, "timestamp.missing", want, "")
			})
		}
	}
}

func formBench(t *testing.T, trusts func(signature string, body []byte, form url.Values) bool) *bench {
	t.Helper()
	provider := writeFile(t, "acme.yaml", `name: acme
headers: [{name: Content-Type, value: application/x-www-form-urlencoded}]
signature: {header: Acme-Signature}
event_id: {field: id}
type_field: type
events:
  - {type: paid & done, body: 'id={{event_id}}&type={{event_type}}&at={{time:offset_us}}&order={{resource_id}}'}`)
	return smallBench(t, provider, func(r *http.Request, body []byte) (key, resource string) {
		form, err := url.ParseQuery(string(body))
		if err != nil || !trusts(r.Header.Get("Acme-Signature"), body, form) {
			return "", ""
		}
		if _, err := time.Parse(time.RFC3339, form.Get("at")); err != nil || form.Get("type") != "paid & done" {
			return ignored, ignored
		}
		return form.Get("id"), form.Get("order")
	})
}

func TestACorrectReceiverOfFormsPasses(t *testing.T) {
	t.Parallel()
	r := formBench(t, func(signature string, body []byte, _ url.Values) bool { return signature == hexMAC("", body) }).run("delivery", "signature")
	r.assertOnlyFailures(t)
	for _, id := range []string{"delivery.raw-whitespace", "delivery.raw-escapes", "delivery.unknown-field", "signature.bypass-body"} {
		r.assertCheck(t, id, report.Pass, "")
	}
}

func TestFaultyReceiversOfFormsFail(t *testing.T) {
	t.Parallel()
	for check, trusts := range map[string]func(string, []byte, url.Values) bool{
		"signature.bypass-body": func(signature string, body []byte, form url.Values) bool {
			return form.Get("test") == "true" || signature == hexMAC("", body)
		},
		"signature.changed-whitespace": func(signature string, body []byte, _ url.Values) bool {
			return signature == hexMAC("", bytes.TrimSpace(body))
		},
		"delivery.raw-escapes": func(signature string, body []byte, _ url.Values) bool {
			fields := strings.Split(string(body), "&")
			for i, field := range fields {
				name, value, _ := strings.Cut(field, "=")
				value, _ = url.QueryUnescape(value)
				fields[i] = name + "=" + url.QueryEscape(value)
			}
			return signature == hexMAC("", []byte(strings.Join(fields, "&")))
		},
	} {
		t.Run(check, func(t *testing.T) { formBench(t, trusts).run(check).assertCheck(t, check, report.Fail, "") })
	}
}
