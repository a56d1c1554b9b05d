package harness

import (
	"cmp"
	"maps"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const resourcePlaceholder = "{resource_id}"

// validate checks what needs neither the environment nor other files, and returns the first mistake.
func (e *Endpoint) validate() error {
	return cmp.Or(
		e.validateTarget(),
		e.validateLaunch(),
		e.validateSecretSources(),
		e.validateEffects(),
		e.validateHook("prepare", e.Prepare),
		e.validateHook("fail", e.Fail),
		e.validateHeaders(),
		e.validateTLS(),
		e.validateAmounts(),
		e.validateWaivers(),
	)
}

func (e *Endpoint) validateTarget() error {
	switch {
	case e.Provider == "":
		return e.invalid(at("provider"), "is missing: name a built-in provider or a profile file")
	case e.URL == "" && e.Launch == nil:
		return e.invalid(at("url"), "is missing: give the endpoint's address, or a way to launch it")
	case e.Source != "" && e.SourceReport != "":
		return e.invalid(at("source_report"), "is given beside the source itself; keep one of them")
	}
	err := cmp.Or(e.validateURL(at("url"), e.URL), e.validateURL(at("allowlist_url"), e.AllowlistURL))
	for i, replica := range e.Replicas {
		if replica == "" {
			return e.invalid(at("replicas", i), "holds an empty URL")
		}
		err = cmp.Or(err, e.validateURL(at("replicas", i), replica))
	}
	return err
}

// validateURL accepts an empty address. It does not quote a bad one, which may hold a password.
func (e *Endpoint) validateURL(path setting, address string) error {
	if address == "" {
		return nil
	}
	if lower := strings.ToLower(address); !strings.HasPrefix(lower, "http://") && !strings.HasPrefix(lower, "https://") {
		return e.invalid(path, "must start with http:// or https://")
	}
	if strings.ContainsFunc(address, unicode.IsSpace) {
		return e.invalid(path, "holds a space; write it as %%20")
	}
	parsed, err := url.Parse(strings.ReplaceAll(address, resourcePlaceholder, "id"))
	if err != nil {
		return e.invalid(path, "is not a valid URL: check the host and port, and percent-encode special characters in a password")
	}
	if parsed.Hostname() == "" {
		return e.invalid(path, "has no host")
	}
	if port, err := strconv.ParseUint(cmp.Or(parsed.Port(), "80"), 10, 16); err != nil || port == 0 {
		return e.invalid(path, "has a port outside 1 to 65535")
	}
	return nil
}

func (e *Endpoint) validateLaunch() error {
	launch := e.Launch
	switch {
	case launch == nil:
		return nil
	case countTrue(launch.Cmd != "", launch.Image != "", launch.Dockerfile != "") != 1:
		return e.invalid(at("launch"), "needs exactly one of a command, an image and a Dockerfile")
	case e.URL != "":
		return e.invalid(at("url"), "would be ignored, since launching chooses the address; give only the path, as launch.path")
	case len(e.Replicas) > 0:
		return e.invalid(at("replicas"), "would be ignored, since launching chooses the addresses; give their number, as launch.replicas")
	case e.RestartCmd != "":
		return e.invalid(at("restart_cmd"), "would be ignored, since the harness restarts what it launches")
	case launch.Cmd != "" && (len(launch.Args) > 0 || launch.Port != 0 || launch.Volume != "" || launch.Context != ""):
		return e.invalid(at("launch"), "takes args, port, volume and context only for a container, not for a command")
	case launch.Port < 0 || launch.Port > math.MaxUint16:
		return e.invalid(at("launch", "port"), "must be from 1 to 65535")
	case launch.Replicas < 0 || launch.Replicas > maxReplicas:
		return e.invalid(at("launch", "replicas"), "must be from 1 to %d", maxReplicas)
	case launch.Timeout < 0:
		return e.invalid(at("launch", "timeout"), "must not be negative")
	case launch.Path != "" && launch.Path[0] != '/':
		return e.invalid(at("launch", "path"), "must start with /")
	case launch.Ready != "" && launch.Ready[0] != '/':
		return e.invalid(at("launch", "ready"), "must start with /")
	}
	return nil
}

func (e *Endpoint) validateSecretSources() error {
	for _, source := range e.secretSources() {
		if source.variable != "" && source.file != "" {
			return e.invalid(at(source.key+"_file"), "is given beside a variable for the same secret; keep one of them")
		}
	}
	return nil
}

func (e *Endpoint) validateEffects() error {
	probe := e.Effects
	kinds := countTrue(probe.URL != "", probe.Cmd != "", probe.SQL != nil, probe.Log != nil, probe.Downstream != nil, probe.Func != nil)
	switch {
	case kinds > 1:
		return e.invalid(at("effects"), "has more than one kind of probe; keep one")
	case kinds == 0 && probe.Idempotent:
		return e.invalid(at("effects", "idempotent"), "needs an effect probe to read the state from: add one, such as a URL, a command or a SQL query")
	case probe.URL != "" && !strings.Contains(probe.URL, resourcePlaceholder):
		return e.invalid(at("effects", "url"), "must hold %s, where each resource's id goes", resourcePlaceholder)
	case probe.SQL != nil:
		return e.validateSQL(*probe.SQL)
	case probe.Log != nil:
		return e.validateLog(*probe.Log)
	case probe.Downstream != nil && probe.Downstream.Listen == "" && e.Launch == nil:
		return e.invalid(at("effects", "downstream", "listen"), "is missing: only a launched endpoint can be told an address that the harness picks")
	}
	return e.validateHookURL(at("effects", "url"), probe.URL)
}

func (e *Endpoint) validateLog(probe Log) error {
	_, err := regexp.Compile(probe.Pattern)
	switch {
	case !strings.Contains(probe.Pattern, resourcePlaceholder):
		return e.invalid(at("effects", "log", "pattern"), "must hold %s, where each resource's id goes", resourcePlaceholder)
	case err != nil:
		return e.invalid(at("effects", "log", "pattern"), "is invalid: %v", err)
	case probe.File == "" && e.Launch == nil:
		return e.invalid(at("effects", "log", "file"), "is missing: only a launched endpoint's output can be read without one")
	}
	return nil
}

func (e *Endpoint) validateSQL(probe SQL) error {
	switch {
	case probe.Query == "":
		return e.invalid(at("effects", "sql", "query"), "is missing")
	case probe.DSN == "" && probe.DSNEnv == "":
		return e.invalid(at("effects", "sql", "dsn_env"), "is missing: name the variable that holds the database's address")
	case probe.DSN != "" && probe.DSNEnv != "":
		return e.invalid(at("effects", "sql", "dsn"), "is given beside a variable for the same address; keep one of them")
	case probe.Driver != "postgres" && probe.Driver != "sqlite":
		return e.invalid(at("effects", "sql", "driver"), "must be postgres or sqlite")
	}
	return nil
}

func (e *Endpoint) validateHook(key string, hook Hook) error {
	if countTrue(hook.URL != "", hook.Cmd != "", hook.Func != nil) > 1 {
		return e.invalid(at(key), "has more than one kind of hook; keep one")
	}
	return e.validateHookURL(at(key, "url"), hook.URL)
}

// validateHookURL also accepts a path, which is taken to be on the endpoint's host.
func (e *Endpoint) validateHookURL(path setting, address string) error {
	if strings.HasPrefix(address, "/") {
		address = "http://endpoint" + address
	}
	return e.validateURL(path, address)
}

func (e *Endpoint) validateHeaders() error {
	var err error
	for _, set := range e.headerSets() {
		err = cmp.Or(err,
			e.validateHeaderMap(append(set.path, "headers_env"), set.variables),
			e.validateHeaderMap(append(set.path, "headers"), *set.values))
	}
	return err
}

func (e *Endpoint) validateHeaderMap(path setting, headers map[string]string) error {
	outsideToken := func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r) }
	control := func(r rune) bool { return r != '\t' && unicode.IsControl(r) }
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		if name == "" || strings.ContainsFunc(name, outsideToken) {
			return e.invalid(path, "holds a name that HTTP does not allow for a header")
		}
		if strings.ContainsFunc(headers[name], control) {
			return e.invalid(append(path, name), "holds a line break or another control character")
		}
	}
	return nil
}

func (e *Endpoint) validateTLS() error {
	switch {
	case e.TLS.ClientCert != "" && e.TLS.ClientKey == "":
		return e.invalid(at("tls", "client_key"), "is missing: a client certificate needs its key")
	case e.TLS.ClientKey != "" && e.TLS.ClientCert == "":
		return e.invalid(at("tls", "client_cert"), "is missing: a client key needs its certificate")
	}
	return nil
}

func (e *Endpoint) validateAmounts() error {
	switch {
	case e.Settle < 0:
		return e.invalid(at("settle"), "must not be negative")
	case e.TimingBudget < 0:
		return e.invalid(at("timing_budget"), "must not be negative")
	case e.TimingResolution < 0:
		return e.invalid(at("timing_resolution"), "must not be negative")
	case e.Rate < 0 || math.IsNaN(e.Rate) || math.IsInf(e.Rate, 0):
		return e.invalid(at("rate"), "must be a positive number of requests a second")
	}
	return nil
}

func (e *Endpoint) validateWaivers() error {
	waived := map[string]bool{}
	for i, waiver := range e.Waivers {
		_, err := time.Parse(time.DateOnly, waiver.Expires)
		switch {
		case waiver.Check == "":
			return e.invalid(at("waivers", i, "check"), "is missing: give the id of the check")
		case waived[waiver.Check]:
			return e.invalid(at("waivers", i, "check"), "%q is waived twice", waiver.Check)
		case strings.TrimSpace(waiver.Reason) == "":
			return e.invalid(at("waivers", i, "reason"), "is missing: say why the failure is accepted")
		case err != nil:
			return e.invalid(at("waivers", i, "expires"), "must be a date, written YYYY-MM-DD")
		}
		waived[waiver.Check] = true
	}
	return nil
}

func countTrue(conditions ...bool) int {
	return len(slices.DeleteFunc(conditions, func(holds bool) bool { return !holds }))
}
