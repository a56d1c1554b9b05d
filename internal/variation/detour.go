package variation

import (
	"net/http"
	"slices"

	"github.com/tidwall/sjson"

	"github.com/hookconform/hookconform/internal/profile"
	"github.com/hookconform/hookconform/internal/sender"
	"github.com/hookconform/hookconform/internal/wire"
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
		detour("content-type", "a forgery with another content type", fixed(
			contentType("text/plain"), contentType("application/x-www-form-urlencoded"),
			contentType("application/json; charset=UTF-8"), contentType("application/vnd.api+json"),
			way{"none", func(b Build) Build { return b.then(func(r *wire.Request) { r.Header.Del("Content-Type") }) }})),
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

func contentType(value string) way {
	return way{value, func(b Build) Build { return b.withHeader("Content-Type", value) }}
}

func method(name string) way {
	return way{name, func(b Build) Build { return b.then(func(r *wire.Request) { r.Method = name }) }}
}

func members(detail string, values map[string]any) way {
	return way{detail, func(b Build) Build {
		return b.withBody(func(body []byte) []byte {
			for key, value := range values {
				changed, err := sjson.SetBytes(body, key, value)
				if err != nil {
					return nil
				}
				body = changed
			}
			return body
		})
	}}
}
