package sender

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

// Hop is a request that a redirect led to.
type Hop struct {
	// Status is that of the redirect.
	Status      int
	Method, URL string
}

// Follow makes one attempt, within the provider's time-out, and follows redirects if the provider does.
func Follow(ctx context.Context, client *wire.Client, p *profile.Profile, request *wire.Request, allowedHosts []string) (*wire.Response, error) {
	response, err := client.Do(ctx, request, p.Delivery.Timeout)
	if err == nil {
		response, _, err = FollowFrom(ctx, client, p, request, response, allowedHosts)
	}
	return response, err
}

// FollowFrom goes on from the client's answer to a request, and returns the last answer and the hops that led to it.
// A redirect is returned as it is if it is one too many, leaves HTTPS, or leads to a host other than the client's or one of allowedHosts.
func FollowFrom(ctx context.Context, client *wire.Client, p *profile.Profile, request *wire.Request, response *wire.Response, allowedHosts []string) (_ *wire.Response, hops []Hop, err error) {
	at := client
	for err == nil && len(hops) < p.Delivery.Redirects && IsFollowed(p, response.Status) {
		next := redirectTarget(client.URL(), at.URL(), response.Header.Get("Location"), allowedHosts)
		if next == nil {
			break
		}
		var unusable error
		if at, unusable = client.At(next.String()); unusable != nil {
			break
		}
		request = redirected(request, response.Status)
		hops = append(hops, Hop{Status: response.Status, Method: request.Method, URL: next.String()})
		spent := response.Duration
		response, err = at.Do(ctx, request, p.Delivery.Timeout-spent)
		at.Close()
		if err == nil {
			response.Duration += spent
		}
	}
	return response, hops, err
}

// redirected is the same request, except that a 303 asks for a page to be fetched (RFC 9110, section 15.4.4).
func redirected(request *wire.Request, status int) *wire.Request {
	next := *request
	// The new location brings its own query.
	next.Method, next.Query = cmp.Or(next.Method, http.MethodPost), ""
	if status != http.StatusSeeOther {
		return &next
	}
	header := slices.DeleteFunc(slices.Clone(next.Header), func(h wire.Header) bool {
		name := strings.ToLower(h.Name)
		return strings.HasPrefix(name, "content-") || name == "transfer-encoding" || name == "expect"
	})
	return &wire.Request{Method: http.MethodGet, Header: header, Omit: next.Omit}
}

// IsFollowed reports whether a status is a redirect of a kind that the provider follows.
func IsFollowed(p *profile.Profile, status int) bool {
	switch {
	case p.Delivery.Redirects == 0:
		return false
	case len(p.Delivery.RedirectStatuses) > 0:
		return slices.Contains(p.Delivery.RedirectStatuses, status)
	}
	return status >= http.StatusMultipleChoices && status < http.StatusBadRequest
}

// redirectTarget returns nil for a location that must not be followed.
func redirectTarget(origin, current *url.URL, location string, allowedHosts []string) *url.URL {
	next, err := current.Parse(location)
	if location == "" || err != nil || current.Scheme == "https" && next.Scheme != "https" {
		return nil
	}
	if strings.EqualFold(next.Hostname(), origin.Hostname()) {
		if next.User == nil {
			next.User = origin.User
		}
		return next
	}
	allowed := slices.ContainsFunc(allowedHosts, func(host string) bool {
		return strings.EqualFold(host, next.Hostname()) || strings.EqualFold(host, next.Host)
	})
	if !allowed {
		return nil
	}
	return next
}
