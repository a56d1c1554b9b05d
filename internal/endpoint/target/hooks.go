package target

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
)

// callTimeout bounds one call of a probe or hook. It leaves room for a command that boots a framework.
const callTimeout = 30 * time.Second

func (t *Target) connectHooks(endpoint harness.Endpoint) error {
	const preparer, failer = "the prepare hook", "the fail hook"
	prepare, err := t.hook(endpoint, endpoint.Prepare)
	if err != nil {
		return fmt.Errorf("%s %w", preparer, err)
	}
	if prepare != nil {
		t.Prepare = named(preparer, probe.Preparing(prepare))
	}
	fail, err := t.hook(endpoint, endpoint.Fail)
	if err != nil {
		return fmt.Errorf("%s %w", failer, err)
	}
	if fail != nil {
		t.Fail = func(ctx context.Context, resource string) error {
			_, err := named(failer, fail)(ctx, resource)
			return err
		}
	}
	return nil
}

// hook returns nil for a hook that is not configured.
func (t *Target) hook(endpoint harness.Endpoint, hook harness.Hook) (probe.Caller, error) {
	switch {
	case hook.Func != nil:
		return probe.Guard(hook.Func, callTimeout), nil
	case hook.Cmd != "":
		return t.command(endpoint, hook.Cmd), nil
	case hook.URL != "":
		address, err := t.address(endpoint, hook.URL, hook.Headers)
		if err != nil {
			return nil, err
		}
		return address.Post, nil
	}
	return nil, nil
}

func (t *Target) command(endpoint harness.Endpoint, line string) probe.Caller {
	return probe.Command(line, endpoint.Dir, []string{"HOOKCONFORM_ENDPOINT_URL=" + t.URLs[0]}, callTimeout)
}

// address takes a template that starts with a slash to be on the endpoint's own host, behind the same credentials.
func (t *Target) address(endpoint harness.Endpoint, template string, headers map[string]string) (*probe.URL, error) {
	sent := map[string]string{}
	if base, err := url.Parse(t.URLs[0]); err == nil && strings.HasPrefix(template, "/") {
		template = (&url.URL{Scheme: base.Scheme, User: base.User, Host: base.Host}).String() + template
		maps.Copy(sent, canonical(endpoint.Headers))
	}
	maps.Copy(sent, canonical(headers))
	address, err := probe.NewURL(template, sent, t.TLS, callTimeout)
	if err != nil {
		return nil, err
	}
	t.closers, t.addresses = append(t.closers, address.Close), append(t.addresses, address)
	return address, nil
}

func canonical(headers map[string]string) map[string]string {
	result := make(map[string]string, len(headers))
	for name, value := range headers {
		result[http.CanonicalHeaderKey(name)] = value
	}
	return result
}

// named completes a call's errors into sentences.
func named[T any](subject string, call func(context.Context, string) (T, error)) func(context.Context, string) (T, error) {
	return func(ctx context.Context, resource string) (T, error) {
		value, err := call(ctx, resource)
		switch {
		case err == nil:
			return value, nil
		case ctx.Err() != nil:
			return value, fmt.Errorf("%s had not answered yet: %w", subject, ctx.Err())
		}
		return value, fmt.Errorf("%s %w", subject, err)
	}
}
