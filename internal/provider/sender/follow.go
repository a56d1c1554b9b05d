package sender

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

// Follow makes one attempt, within the provider's time-out, and follows redirects if the provider does.
// Each hop repeats the method, headers and body. A redirect is returned as it is if it is one too many,
// leaves HTTPS, or leads to a host other than the client's or one of allowedHosts.
func Follow(ctx context.Context, client *wire.Client, p *profile.Profile, request *wire.Request, allowedHosts []string) (*wire.Response, error) {
	response, err := client.Do(ctx, request, p.Delivery.Timeout)
	at := client
	for hops := 0; err == nil && hops < p.Delivery.Redirects && isFollowed(p, response.Status); hops++ {
		next := redirectTarget(client.URL(), at.URL(), response.Header.Get("Location"), allowedHosts)
		if next == nil {
			break
		}
		var unusable error
		if at, unusable = client.At(next.String()); unusable != nil {
			break
		}
		// The new location brings its own query.
		again := *request
		again.Query = ""
		spent := response.Duration
		response, err = at.Do(ctx, &again, p.Delivery.Timeout-spent)
		at.Close()
		if err == nil {
			response.Duration += spent
			response.URL = next.String()
		}
	}
	return response, err
}

func isFollowed(p *profile.Profile, status int) bool {
	if len(p.Delivery.RedirectStatuses) > 0 {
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
