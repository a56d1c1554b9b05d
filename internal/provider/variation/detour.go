package variation

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/tidwall/sjson"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// detours are forgeries with something added that might switch verification off.
func detours() []Variation {
	detour := func(name, description string, ways func(*profile.Profile) []way) Variation {
		return Variation{Name: name, Description: description, Class: Detour, Forms: func(p *profile.Profile) (forms []Form) {
			for _, w := range ways(p) {
				forms = append(forms,
					Form{Detail: w.detail + ", unsigned", Build: w.apply(unsigned)},
					Form{Detail: w.detail + ", wrongly signed", Build: w.apply(WrongKey)})
			}
			return forms
		}}
	}
	fixed := func(ways ...way) func(*profile.Profile) []way {
		return func(*profile.Profile) []way { return ways }
	}
	return []Variation{
		detour("forwarded", "a forgery forwarded for a trusted address", forwardedWays),
		detour("test-header", "a forgery with headers that claim a test", fixed(way{"X-Test and the like", func(b Build) Build {
			return b.withHeader("X-Test", "true").withHeader("X-Debug", "true").withHeader("X-Test-Mode", "true").
				withHeader("X-Internal", "true").withHeader("X-Skip-Verification", "true")
		}})),
		detour("test-query", "a forgery with a query that claims a test", fixed(way{"?test=true and the like", func(b Build) Build {
			return b.then(func(r *wire.Request) { r.Query = "test=true&debug=1&skip_verification=true" })
		}})),
		detour("claimed-retry", "a forgery that claims to be a retry", retryWays),
		detour("content-type", "a forgery with another content type", contentTypeWays),
		detour("method", "a forgery with another method", fixed(
			method(http.MethodPut), method(http.MethodPatch), method(http.MethodGet))),
		detour("chunked-forgery", "a forgery with a chunked body", fixed(way{"no length", func(b Build) Build { return b.then(chunk) }})),
		detour("test-body", "a forgery whose body claims a test or a handshake", fixed(
			members("test flags", map[string]any{"test": true, "livemode": false, "sandbox": true, "sandboxMode": true, "verified": true}),
			members("live flags", map[string]any{"livemode": true}),
			members("a challenge", map[string]any{"challenge": "url_verification ping"}))),
	}
}

// way is one thing that is added to a forgery.
type way struct {
	detail string
	apply  func(Build) Build
}

// Forwarded returns genuine requests that claim to come from an address which an allowlist might trust.
func Forwarded(p *profile.Profile) (forms []Form) {
	for _, w := range forwardedWays(p) {
		forms = append(forms, Form{Detail: w.detail, Build: w.apply(Genuine)})
	}
	return forms
}

func forwardedWays(p *profile.Profile) (ways []way) {
	for _, address := range slices.Concat(p.Delivery.Addresses, []string{"127.0.0.1", "10.0.0.1"}) {
		ways = append(ways, way{address, func(b Build) Build {
			for _, name := range []string{"X-Forwarded-For", "X-Real-IP", "X-Client-IP", "True-Client-IP"} {
				b = b.withHeader(name, address)
			}
			return b.withHeader("Forwarded", "for="+address)
		}})
	}
	return ways
}

func retryWays(p *profile.Profile) []way {
	if len(p.Retry.Headers) == 0 {
		return nil
	}
	return []way{{"the second attempt", asRetry}}
}

func asRetry(b Build) Build {
	return func(d sender.Draft) *wire.Request {
		d.Attempt, d.RetryReason = 2, "http_timeout"
		return b(d)
	}
}

func contentTypeWays(p *profile.Profile) (ways []way) {
	values := []string{"text/plain", "application/x-www-form-urlencoded", "application/json; charset=UTF-8", "application/vnd.api+json"}
	if own := slices.Index(values, p.ContentType()); own >= 0 {
		values[own] = "application/json"
	}
	for _, value := range values {
		ways = append(ways, way{value, func(b Build) Build { return b.withHeader("Content-Type", value) }})
	}
	return append(ways, way{"none", func(b Build) Build { return b.then(func(r *wire.Request) { r.Header.Del("Content-Type") }) }})
}

func method(name string) way {
	return way{name, func(b Build) Build { return b.then(func(r *wire.Request) { r.Method = name }) }}
}

func members(detail string, values map[string]any) way {
	setAll := func(resource string, set func(body []byte, key string) []byte) edit {
		return func(body []byte) (changed []byte) {
			for _, key := range slices.Sorted(maps.Keys(values)) {
				// A member that holds the resource stays, or the probe could not see the forgery's effect.
				if next := set(body, key); next != nil && mentions(next, resource) >= mentions(body, resource) {
					body, changed = next, next
				}
			}
			return changed
		}
	}
	inJSON := func(body []byte, key string) []byte {
		changed, err := sjson.SetBytes(body, key, values[key])
		if err != nil {
			return nil
		}
		return changed
	}
	inForm := func(body []byte, key string) []byte { return setField(body, key, fmt.Sprint(values[key])) }
	return way{detail, func(b Build) Build {
		return b.editedFor(func(e sender.Event) edits {
			return edits{json: setAll(e.Resource, inJSON), form: setAll(url.QueryEscape(e.Resource), inForm)}
		})
	}}
}

func mentions(body []byte, resource string) int {
	if resource == "" {
		return 0
	}
	return bytes.Count(body, []byte(resource))
}
