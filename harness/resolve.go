package harness

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

// What an endpoint gets for a setting that is left at zero.
const (
	DefaultSettle           = 5 * time.Second
	DefaultTimingBudget     = 5 * time.Second
	DefaultTimingResolution = 15 * time.Microsecond
)

// The variables that hold the secrets of an endpoint that names no others.
const (
	SecretVariable         = "HOOKCONFORM_SECRET"
	PreviousSecretVariable = "HOOKCONFORM_PREVIOUS_SECRET"
	RetiredSecretVariable  = "HOOKCONFORM_RETIRED_SECRET"
)

// Resolve validates the endpoint, fills in its defaults, and reads its secrets
// and HeadersEnv. Calling it again changes nothing. Its error is a *SettingError.
func (e *Endpoint) Resolve() error {
	if err := e.validate(); err != nil {
		return err
	}
	e.Name = e.Label()
	e.Settle = cmp.Or(e.Settle, DefaultSettle)
	e.TimingBudget = cmp.Or(e.TimingBudget, DefaultTimingBudget)
	e.TimingResolution = cmp.Or(e.TimingResolution, DefaultTimingResolution)
	if err := e.readSecrets(); err != nil {
		return err
	}
	return e.readHeaders()
}

// Label is the endpoint's name in reports: Name, or else provider@host.
func (e *Endpoint) Label() string {
	if e.Name != "" {
		return e.Name
	}
	provider := filepath.Base(e.Provider)
	if profile.IsPath(e.Provider) {
		provider = strings.TrimSuffix(provider, filepath.Ext(provider))
	}
	if address, err := url.Parse(e.URL); err == nil && address.Host != "" {
		return provider + "@" + address.Host
	}
	return provider
}

// secretSource is one secret and the places that it may come from.
type secretSource struct {
	key            string
	value          *string
	variable, file string
	fallback       string
}

func (e *Endpoint) secretSources() []secretSource {
	return []secretSource{
		{"secret", &e.Secret, e.SecretEnv, e.SecretFile, SecretVariable},
		{"previous_secret", &e.PreviousSecret, e.PreviousSecretEnv, e.PreviousSecretFile, PreviousSecretVariable},
		{"retired_secret", &e.RetiredSecret, e.RetiredSecretEnv, e.RetiredSecretFile, RetiredSecretVariable},
	}
}

func (e *Endpoint) readSecrets() error {
	// The default variables describe one rotation. An endpoint with a secret of its own is no part of it.
	useFallback := e.Secret == "" && e.SecretFile == "" && cmp.Or(e.SecretEnv, SecretVariable) == SecretVariable
	for _, source := range e.secretSources() {
		var err error
		switch {
		case *source.value != "":
		case source.file != "":
			*source.value, err = e.readSecretFile(at(source.key+"_file"), source.file)
		case source.variable != "":
			*source.value, err = e.readVariable(at(source.key+"_env"), source.variable)
		case useFallback:
			*source.value = variable(source.fallback)
		}
		if err != nil {
			return err
		}
	}
	switch {
	case e.Secret == "":
		return e.invalid(at("secret"), "is missing: put the endpoint's signing secret in %s", SecretVariable)
	case e.PreviousSecret == e.Secret:
		return e.invalid(at("previous_secret"), "is the same as the current secret, so it cannot show a rotation")
	case e.RetiredSecret == e.Secret, e.RetiredSecret != "" && e.RetiredSecret == e.PreviousSecret:
		return e.invalid(at("retired_secret"), "is the same as a secret that is still valid")
	}
	return nil
}

func (e *Endpoint) readSecretFile(path setting, file string) (string, error) {
	text, err := textfile.Read(file)
	if errors.Is(err, fs.ErrNotExist) {
		// The name is not quoted: it may be the secret itself, under the wrong key.
		return "", e.invalid(path, "names a file that does not exist")
	} else if err != nil {
		return "", e.invalid(path, "is unusable: %v", err)
	}
	secret := strings.TrimSpace(string(text))
	switch {
	case secret == "":
		return "", e.invalid(path, "is unusable: %s is empty", file)
	case strings.ContainsAny(secret, "\r\n"):
		return "", e.invalid(path, "is unusable: %s has several lines, and must hold only the secret", file)
	}
	return secret, nil
}

// variable drops the line end that a value keeps when it is filled from a file.
func variable(name string) string {
	return strings.TrimRight(os.Getenv(name), "\r\n")
}

func (e *Endpoint) readVariable(path setting, name string) (string, error) {
	if value := variable(name); value != "" {
		return value, nil
	}
	// A name that is not in the customary capitals may be the secret itself, in the wrong place.
	if strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789") != "" || len(name) > 16 && !strings.Contains(name, "_") {
		return "", e.invalid(path, "must be the name of an environment variable that is set, not its value")
	}
	return "", e.invalid(path, "names the environment variable %s, which is not set or is empty", name)
}

// headerSet is the headers of one kind of request.
type headerSet struct {
	path      setting
	values    *map[string]string
	variables map[string]string
}

func (e *Endpoint) headerSets() []headerSet {
	return []headerSet{
		{at(), &e.Headers, e.HeadersEnv},
		{at("effects"), &e.Effects.Headers, e.Effects.HeadersEnv},
		{at("prepare"), &e.Prepare.Headers, e.Prepare.HeadersEnv},
		{at("fail"), &e.Fail.Headers, e.Fail.HeadersEnv},
	}
}

func (e *Endpoint) readHeaders() error {
	for _, set := range e.headerSets() {
		if len(set.variables) == 0 {
			continue
		}
		// A new map, since the caller may share the old one between endpoints.
		headers := map[string]string{}
		maps.Copy(headers, *set.values)
		for _, name := range slices.Sorted(maps.Keys(set.variables)) {
			value, err := e.readVariable(append(set.path, "headers_env", name), set.variables[name])
			if err != nil {
				return err
			}
			maps.DeleteFunc(headers, func(other, _ string) bool { return strings.EqualFold(other, name) })
			headers[name] = value
		}
		*set.values = headers
	}
	return e.validateHeaders()
}
