package harness

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/textfile"
	"github.com/hookconform/hookconform/internal/support/yamlfile"
)

const (
	fileVersion  = 1
	maxEndpoints = 10_000
	maxReplicas  = 16
)

// file is the shape of a configuration file.
type file struct {
	Version  int      `yaml:"version"`
	Defaults Endpoint `yaml:"defaults"`
	Config   `yaml:",inline"`
}

// Load reads a configuration file. Each endpoint comes back with a name, the
// file's defaults merged in, and its paths made absolute from the file's folder.
//
// The endpoints are not yet resolved, so a caller may still change them, and
// needs the secrets of only those that it runs.
func Load(path string) (Config, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Config{}, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return Config{}, err
	}
	return parse(path, text, folder(dir))
}

func parse(name string, text []byte, dir folder) (Config, error) {
	document, err := yamlfile.Parse(name, text)
	if err != nil {
		return Config{}, err
	}
	if err := checkOutline(document); err != nil {
		return Config{}, err
	}
	if err := document.Inherit([]any{"endpoints"}, []any{"defaults"}, configkey.Alternatives()); err != nil {
		return Config{}, err
	}
	var content file
	if err := document.Decode(&content); err != nil {
		return Config{}, err
	}
	config := content.Config
	switch {
	case len(config.Endpoints) == 0:
		return Config{}, document.Errorf([]any{"endpoints"}, "endpoints is missing: list at least one")
	case config.Concurrency < 0:
		return Config{}, document.Errorf([]any{"concurrency"}, "concurrency must not be negative")
	}
	named := map[string]*Endpoint{}
	for i := range config.Endpoints {
		endpoint := &config.Endpoints[i]
		endpoint.Name = endpoint.Label()
		dir.placeEndpoint(endpoint)
		endpoint.origin = &origin{document: document, index: i, loaded: *endpoint}
		if first := named[endpoint.Name]; first != nil {
			return Config{}, endpoint.invalid(at("name"), "%q is already that of the endpoint at %s; give each its own", endpoint.Name, first.Position())
		}
		named[endpoint.Name] = endpoint
	}
	dir.placeRun(&config)
	return config, nil
}

// checkOutline finds the mistakes that deserve better words than "unknown key".
func checkOutline(document *yamlfile.Document) error {
	version := []any{"version"}
	if document.Has(version) && document.Text(version) != strconv.Itoa(fileVersion) {
		return document.Errorf(version, "version must be %d, the only format that this release reads", fileVersion)
	}
	count := document.Len([]any{"endpoints"})
	if count > maxEndpoints {
		return document.Errorf([]any{"endpoints"}, "there are more endpoints than the limit of %d; split the file", maxEndpoints)
	}
	places := [][]any{{}, {"defaults"}}
	for i := range count {
		places = append(places, []any{"endpoints", i})
	}
	for _, place := range places {
		for _, source := range new(Endpoint).secretSources() {
			if path := slices.Concat(place, []any{source.key}); document.Has(path) {
				return document.Errorf(path, "a secret does not belong in this file: name its variable with %[1]s_env, or its file with %[1]s_file", source.key)
			}
		}
	}
	for _, key := range []string{"url", "provider"} {
		if document.Has([]any{key}) {
			return document.Errorf([]any{key}, "%s belongs to an item of endpoints, or under defaults", key)
		}
	}
	return nil
}

// folder is the absolute path of a configuration file's folder.
type folder string

// place returns the absolute form of a path that is written in the file.
func (f folder) place(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	placed := filepath.Join(string(f), path)
	// A file that was written on Windows separates with backslashes.
	if _, err := os.Lstat(placed); errors.Is(err, fs.ErrNotExist) {
		return filepath.Join(string(f), strings.ReplaceAll(path, `\`, "/"))
	}
	return placed
}

func (f folder) placeRun(config *Config) {
	config.Resume = f.place(config.Resume)
	for i, features := range config.Features {
		config.Features[i] = f.place(features)
	}
	for i, spec := range config.Reports {
		if format, path, found := strings.Cut(spec, "="); found && path != "-" {
			config.Reports[i] = format + "=" + f.place(path)
		}
	}
}

func (f folder) placeEndpoint(e *Endpoint) {
	e.Dir = string(f)
	if profile.IsPath(e.Provider) {
		e.Provider = f.place(e.Provider)
	}
	for _, key := range configkey.Paths() {
		if path := configkey.Text(e, key); path != nil {
			*path = f.place(*path)
		}
	}
	for eventType, path := range e.Payloads {
		e.Payloads[eventType] = f.place(path)
	}
}
