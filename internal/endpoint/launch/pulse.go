package launch

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/hookconform/hookconform/internal/support/version"
)

const (
	readyInterval = 20 * time.Millisecond
	pulseTimeout  = 10 * time.Second
)

// errNoBackend is what a proxy says about an endpoint that is down, and an endpoint while it starts.
var errNoBackend = errors.New("the server is unavailable")

// pulse asks whether an endpoint is up. An open port would not tell:
// a proxy or Docker accepts connections for a server that is not there.
type pulse struct {
	url     string
	headers map[string]string
	tls     *tls.Config
	// needsSuccess is for a health route. A webhook's route may refuse a GET in any way.
	needsSuccess bool
}

func (p pulse) check(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, pulseTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, p.url, nil)
	if err != nil {
		return errors.New("the URL is not valid")
	}
	request.Header.Set("User-Agent", "hookconform/"+version.String())
	for name, value := range p.headers {
		request.Header.Set(name, value)
	}
	client := http.Client{
		Transport:     &http.Transport{TLSClientConfig: p.tls.Clone(), TLSHandshakeTimeout: pulseTimeout, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if located := new(url.Error); errors.As(err, &located) {
		return located.Err // without the URL, whose query may hold a token
	} else if err != nil {
		return err
	}
	response.Body.Close()

	switch status := response.StatusCode; {
	case http.StatusBadGateway <= status && status <= http.StatusGatewayTimeout:
		return fmt.Errorf("status %d: %w", status, errNoBackend)
	case p.needsSuccess && status >= http.StatusBadRequest:
		return fmt.Errorf("status %d", status)
	}
	return nil
}

// await returns nil once the endpoint is up, or the last reason why it was not when ctx ends.
func (p pulse) await(ctx context.Context, interval time.Duration) error {
	last := errors.New("no answer")
	for ctx.Err() == nil {
		err := p.check(ctx)
		if err == nil {
			return nil
		}
		if ctx.Err() == nil {
			last = err
		}
		pause(ctx, interval)
	}
	return last
}

func pause(ctx context.Context, duration time.Duration) {
	select {
	case <-time.After(duration):
	case <-ctx.Done():
	}
}
