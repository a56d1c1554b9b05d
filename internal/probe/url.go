package probe

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hookconform/hookconform/internal/excerpt"
	"github.com/hookconform/hookconform/internal/version"
)

const (
	// maxAnswer is far more than any answer, and stops a server that floods.
	maxAnswer = 64 << 10
	// idleConnections covers the scenarios that poll one endpoint at a time.
	idleConnections = 16
	idleTimeout     = 30 * time.Second
)

// URL is an address that is asked about resources.
type URL struct {
	template string
	headers  map[string]string
	timeout  time.Duration
	client   *http.Client
	backoff  backoff
	closing  atomic.Bool
}

// NewURL checks an http or https address in which {resource_id} is to be filled in.
func NewURL(template string, headers map[string]string, config *tls.Config, timeout time.Duration) (*URL, error) {
	parsed, err := url.Parse(template)
	if err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, errors.New("needs a valid URL that starts with http://, https:// or /")
	}
	return &URL{template: template, headers: headers, timeout: timeout, client: &http.Client{
		Transport: &http.Transport{
			TLSClientConfig:        config.Clone(),
			TLSHandshakeTimeout:    timeout,
			MaxIdleConnsPerHost:    idleConnections,
			IdleConnTimeout:        idleTimeout,
			MaxResponseHeaderBytes: maxAnswer,
		},
		// What lies behind a redirect is usually a login page, and must not get the headers.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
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
	u.client.CloseIdleConnections()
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
	request, err := u.newRequest(ctx, method, resource)
	if err != nil {
		return "", unreachable(err)
	}
	response, err := u.client.Do(request)
	if err != nil {
		return "", causeOr(ctx, unreachable(err))
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer+1))
	if err != nil {
		return "", causeOr(ctx, fmt.Errorf("broke off its answer: %w", err))
	}

	switch status := response.StatusCode; {
	case status == http.StatusNotFound && method == http.MethodGet:
		return "", nil
	case status == http.StatusTooManyRequests:
		u.backoff.extend(response.Header)
		return "", errRateLimited
	case status/100 == 3:
		location, _, _ := strings.Cut(response.Header.Get("Location"), "?")
		return "", fmt.Errorf("answered %d, a redirect to '%s', which is not followed", status, excerpt.Start(location))
	case status/100 != 2:
		return "", errors.New(strings.TrimSuffix(fmt.Sprintf("answered %d: %s", status, excerpt.Start(string(body))), ": "))
	case len(body) > maxAnswer:
		return "", fmt.Errorf("answered with more than %d KiB, starting '%s'", maxAnswer>>10, excerpt.Start(string(body)))
	}
	return string(body), nil
}

func (u *URL) newRequest(ctx context.Context, method, resource string) (*http.Request, error) {
	// This spelling is right in a path and in a query alike.
	escaped := strings.ReplaceAll(url.QueryEscape(resource), "+", "%20")
	var body io.Reader
	if method == http.MethodPost {
		id, _ := json.Marshal(resource) // a string always encodes
		body = strings.NewReader(`{"resource_id":` + string(id) + `}`)
	}
	request, err := http.NewRequestWithContext(ctx, method, strings.ReplaceAll(u.template, placeholder, escaped), body)
	if err != nil {
		return nil, err
	}
	request.Close = u.closing.Load()
	request.Header.Set("User-Agent", "hookconform/"+version.String())
	request.Header.Set("Cache-Control", "no-cache")
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
		request.Close = true // a POST cannot be repeated if a kept connection turns out to be dead
	}
	for name, value := range u.headers {
		request.Header.Set(name, value)
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	return request, nil
}

// unreachable leaves out the URL, whose query may hold a token.
func unreachable(err error) error {
	var located *url.Error
	if errors.As(err, &located) {
		err = located.Err
	}
	return fmt.Errorf("could not be reached: %s", excerpt.Start(err.Error()))
}
