package target

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/launch"
	"github.com/hookconform/hookconform/internal/endpoint/probe"
	"github.com/hookconform/hookconform/internal/network/wire"
)

// Check finds the mistakes in a resolved endpoint's settings that would make Open fail, where they would
// pass for an endpoint that is down. It starts nothing and connects to nothing. Its error is a *harness.SettingError.
func Check(endpoint harness.Endpoint) error {
	_, tlsErr := loadTLS(endpoint.TLS)
	err := cmp.Or(tlsErr, checkURLs(endpoint), checkProbe(endpoint), checkLaunch(endpoint))
	if setting, ok := errors.AsType[*harness.SettingError](err); ok {
		var path []any
		for step := range strings.SplitSeq(setting.Key, ".") {
			path = append(path, step)
		}
		setting.Position = endpoint.Position(path...)
	}
	return err
}

func mistake(key, format string, args ...any) error {
	return &harness.SettingError{Key: key, Cause: fmt.Sprintf(format, args...)}
}

func checkURLs(e harness.Endpoint) error {
	settings := [][2]string{
		{"url", e.URL}, {"allowlist_url", e.AllowlistURL}, {"effects.url", e.Effects.URL}, {"prepare.url", e.Prepare.URL}, {"fail.url", e.Fail.URL},
	}
	for _, replica := range e.Replicas {
		settings = append(settings, [2]string{"replicas", replica})
	}
	if e.Launch != nil {
		settings = append(settings, [2]string{"launch.path", e.Launch.Path}, [2]string{"launch.ready", e.Launch.Ready})
	}
	for _, setting := range settings {
		key, address := setting[0], setting[1]
		if address == "" {
			continue
		}
		if address[0] == '/' {
			address = "http://endpoint" + address
		}
		if _, err := wire.NewClient(wire.Options{URL: address}); err != nil {
			return mistake(key, "is unusable: %v", err)
		}
	}
	return nil
}

func checkProbe(endpoint harness.Endpoint) error {
	switch effects := endpoint.Effects; {
	case effects.SQL != nil:
		query, err := probe.NewSQL(*effects.SQL, endpoint.Dir, callTimeout)
		if err != nil {
			return err
		}
		return query.Close()
	case effects.Log != nil && effects.Log.File != "":
		return checkLogFile(effects.Log.File, endpoint.Launch != nil)
	case effects.Downstream != nil && effects.Downstream.Listen != "":
		// Whether the port is free is not asked, since the endpoints of a fleet may take turns with it.
		host, port, err := net.SplitHostPort(effects.Downstream.Listen)
		if _, portErr := net.LookupPort("tcp", port); err != nil || portErr != nil || strings.Contains(host, "/") {
			return mistake("effects.downstream.listen", "must be a host and a port, such as 127.0.0.1:9099")
		}
	}
	return nil
}

func checkLogFile(path string, launched bool) error {
	const key = "effects.log.file"
	// The file may appear later, and so may its folder if the endpoint has yet to start.
	if _, err := os.Stat(filepath.Dir(path)); err != nil && !launched {
		return mistake(key, "is unusable: %v", err)
	}
	if file, err := os.Stat(path); err == nil && file.IsDir() {
		return mistake(key, "names %s, which is a folder", path)
	}
	return nil
}

func checkLaunch(endpoint harness.Endpoint) error {
	if endpoint.Launch == nil {
		return nil
	}
	variables := secretVariables(endpoint)
	if endpoint.Effects.Downstream != nil {
		variables[downstreamVariable] = ""
	}
	return launch.Check(*endpoint.Launch, variables)
}
