package probe

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/excerpt"
)

// maxAnswer is far more than any answer, and stops a command that floods. The client has the same bound.
const maxAnswer = 64 << 10

// URL is an address that is asked about resources.
type URL struct {
	template string
	timeout  time.Duration
	client   *wire.Client
	backoff  backoff
	closing  atomic.Bool
}

// StatusError is an answer with a failure status.
type StatusError struct{ Response *wire.Response }

func (e *StatusError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("answered %d: %s", e.Response.Status, excerpt.Start(string(e.Response.Body))), ": ")
}

// NewURL checks an http or https address in which {resource_id} is to be filled in.
func NewURL(template string, headers map[string]string, config *tls.Config, timeout time.Duration) (*URL, error) {
	parsed, err := url.Parse(template)
	if err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, errors.New("needs a valid URL that starts with http://, https:// or /")
	}
	header := wire.Headers{{Name: "Cache-Control", Value: "no-cache"}, {Name: "Accept", Value: "*/*"}}
	for name, value := range headers {
		header.Set(name, value)
	}
	// The client follows no redirect. What lies behind one is usually a login page, which must not get the headers.
	client, err := wire.NewClient(wire.Options{URL: template, TLS: config, Header: header})
	if err != nil {
		return nil, fmt.Errorf("cannot be asked: %w", err)
	}
	return &URL{template: template, timeout: timeout, client: client}, nil
}

// Probe returns the probe that fetches the URL.
func (u *URL) Probe() (Func, error) {
	if address, _, _ := strings.Cut(u.template, "#"); !strings.Contains(address, placeholder) {
		return nil, errors.New("needs " + placeholder + " in its URL")
	}
	return Counting(func(ctx context.Context, resource string) (string, error) {
		return u.call(ctx, http.MethodGet, resource)
	}), nil
}

// Post is the Caller of a hook.
func (u *URL) Post(ctx context.Context, resource string) (string, error) {
	return u.call(ctx, http.MethodPost, resource)
}

// KeepAlive says whether connections are reused, which they are by default.
func (u *URL) KeepAlive(reuse bool) { u.closing.Store(!reuse) }

// Close drops the idle connections.
func (u *URL) Close() error {
	u.client.Close()
	return nil
}

func (u *URL) call(ctx context.Context, method, resource string) (string, error) {
	ctx, cancel := within(ctx, u.timeout)
	defer cancel()
	for {
		if err := u.backoff.wait(ctx); err != nil {
			return "", err
		}
		answer, err := u.exchange(ctx, method, resource)
		if !errors.Is(err, errRateLimited) {
			return answer, err
		}
	}
}

func (u *URL) exchange(ctx context.Context, method, resource string) (string, error) {
	request, err := u.newRequest(method, resource)
	if err != nil {
		return "", err
	}
	// The context has the time-out, with its cause, so the client's own must never come first.
	response, err := u.client.Do(ctx, request, u.timeout+time.Minute)
	if wire.IsConnectFailure(err) || wire.IsTLS(err) {
		return "", causeOr(ctx, fmt.Errorf("could not be reached: %s", wire.Explain(err)))
	} else if err != nil {
		return "", causeOr(ctx, fmt.Errorf("gave no whole answer: %s", wire.Explain(err)))
	}
	body := response.Body

	switch status := response.Status; {
	case status == http.StatusNotFound && method == http.MethodGet:
		return "", nil
	case status == http.StatusTooManyRequests && u.backoff.extend(response.Header):
		return "", errRateLimited
	case status/100 == 3:
		location, _, _ := strings.Cut(response.Header.Get("Location"), "?")
		return "", fmt.Errorf("answered %d, a redirect to '%s', which is not followed", status, excerpt.Start(location))
	case status/100 != 2:
		return "", &StatusError{Response: response}
	case response.Truncated:
		return "", fmt.Errorf("answered with more than %d KiB, starting '%s'", maxAnswer>>10, excerpt.Start(string(body)))
	}
	return string(body), nil
}

func (u *URL) newRequest(method, resource string) (*wire.Request, error) {
	// This spelling is right in a path and in a query alike.
	escaped := strings.ReplaceAll(url.QueryEscape(resource), "+", "%20")
	address, err := url.Parse(strings.ReplaceAll(u.template, placeholder, escaped))
	if err != nil {
		return nil, errors.New("has a URL that is not valid for this resource")
	}
	request := &wire.Request{Method: method, Target: strings.ReplaceAll(address.RequestURI(), " ", "%20")}
	if method == http.MethodPost {
		id, _ := json.Marshal(resource) // a string always encodes
		request.Body = []byte(`{"resource_id":` + string(id) + `}`)
		request.Header.Set("Content-Type", "application/json")
	}
	// A hook must not be repeated, as it would be if a kept connection turned out to be dead.
	if method == http.MethodPost || u.closing.Load() {
		request.Header.Set("Connection", "close")
	}
	return request, nil
}
