package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
)

// refuseOtherSites keeps a web page in the user's browser from driving the server.
func (a *api) refuseOtherSites(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		switch {
		// A page can point its own name at this machine, and is then of the same origin.
		// It cannot know the token, so with one the server may have any name.
		case a.token == "" && !wire.IsLoopback(r.Host):
			writeError(w, r, refusal{http.StatusForbidden, "the Host header must be localhost or a loopback address, unless the server has a token"})
		case !sameOrigin(r):
			writeError(w, r, refusal{http.StatusForbidden, "the Origin header names another site"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// sameOrigin holds for the server's own page, and for programs, which send no Origin.
func sameOrigin(r *http.Request) bool {
	header := r.Header.Get("Origin")
	if header == "" {
		return true
	}
	origin, err := url.Parse(header)
	return err == nil && origin.Host != "" && strings.EqualFold(origin.Host, r.Host)
}

func (a *api) needsToken(next handler) handler {
	if a.token == "" {
		return next
	}
	want := sha256.Sum256([]byte(a.token)) // digests, so that the comparison does not show the length either
	isToken := func(key string) bool {
		got := sha256.Sum256([]byte(key))
		return subtle.ConstantTimeCompare(got[:], want[:]) == 1
	}
	return func(r *http.Request) (reply, error) {
		if !slices.ContainsFunc(keysOf(r), isToken) {
			return reply{}, refusal{http.StatusUnauthorized, "send the server's token as Authorization: Bearer TOKEN"}
		}
		return next(r)
	}
}

// needsKey stands in for a provider's API key, whatever its value. The form is how the provider wants it sent.
func needsKey(form string, next handler) handler {
	return func(r *http.Request) (reply, error) {
		if len(keysOf(r)) == 0 {
			return reply{}, refusal{http.StatusUnauthorized, "send an API key as " + form + "; any key is accepted"}
		}
		return next(r)
	}
}

// keysOf returns the keys that a request offers, in the headers that its API reads.
func keysOf(r *http.Request) []string {
	keys := []string{bearer(r)}
	if providerOf(r) == trebol {
		keys = append(keys, r.Header.Get(trebolKeyHeader))
	}
	return slices.DeleteFunc(keys, func(key string) bool { return key == "" })
}

func bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}
