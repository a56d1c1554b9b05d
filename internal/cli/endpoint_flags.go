package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/run/runconfig"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// endpointFlags are the flags that set an endpoint's keys. Each is named after its key.
type endpointFlags struct {
	// given holds the flags' values.
	given harness.Endpoint
	byKey map[string]*pflag.Flag
}

// settingFlag is a key of the configuration file and the help of its flag.
type settingFlag struct{ key, usage string }

// group defines the flags, each with the type of its key.
func (f *endpointFlags) group(heading string, list ...settingFlag) flagGroup {
	group := newFlagGroup(heading)
	if f.byKey == nil {
		f.byKey = map[string]*pflag.Flag{}
	}
	for _, setting := range list {
		name, usage := configkey.FlagName(setting.key), setting.usage
		switch field := configkey.Field(&f.given, setting.key).Addr().Interface().(type) {
		case *string:
			group.flags.StringVar(field, name, "", usage)
		case *bool:
			group.flags.BoolVar(field, name, false, usage)
		case *int:
			group.flags.IntVar(field, name, 0, usage)
		case *float64:
			group.flags.Float64Var(field, name, 0, usage)
		case *time.Duration:
			group.flags.DurationVar(field, name, 0, usage)
		case *map[string]string:
			group.flags.Var(pairsValue{field}, name, usage+" (repeatable)")
		case *[]string:
			// A URL or an argument may hold a comma.
			if setting.key == "replicas" || setting.key == "launch.args" {
				group.flags.StringArrayVar(field, name, nil, usage+" (repeatable)")
			} else {
				group.flags.Var(namesValue{field}, name, usage)
			}
		}
		f.byKey[setting.key] = group.flags.Lookup(name)
	}
	return group
}

// keys lists the keys whose flags were given. An empty value counts as not given
// in a section such as launch, so that a script's unset variable does not create one.
func (f *endpointFlags) keys() []string {
	var keys []string
	for _, key := range slices.Sorted(maps.Keys(f.byKey)) {
		if flag := f.byKey[key]; flag.Changed && (flag.Value.String() != "" || !strings.Contains(key, ".")) {
			keys = append(keys, key)
		}
	}
	return keys
}

// validate refuses a zero, which the file would take as the default and the user may mean as "none".
func (f *endpointFlags) validate() error {
	if flag := f.byKey["timing_budget"]; flag.Changed && f.given.TimingBudget == 0 {
		return errors.New("--timing-budget must be more than zero; to leave the measurement out, use --skip timing")
	}
	for _, key := range []string{"settle", "timing_resolution", "rate"} {
		if f.byKey[key].Changed && configkey.Field(&f.given, key).IsZero() {
			return fmt.Errorf("--%s must be more than zero", configkey.FlagName(key))
		}
	}
	return nil
}

// override sets the given flags on an endpoint.
func (f *endpointFlags) override(endpoint *harness.Endpoint) {
	runconfig.Override(endpoint, &f.given, f.keys())
}

// explain words a mistake in a setting by its flag, unless the setting is from the file.
func (f *endpointFlags) explain(err error) error {
	setting, ok := errors.AsType[*harness.SettingError](err)
	if !ok {
		return err
	}
	if flag := f.byKey[setting.Key]; flag != nil && (flag.Changed || setting.Position == "") {
		return fmt.Errorf("--%s %s", flag.Name, setting.Cause)
	}
	var given []string
	for _, key := range f.keys() {
		// The declaration is no kind of probe, so it has no part in a conflict between them.
		if strings.HasPrefix(key, setting.Key+".") && key != string(configkey.EffectsIdempotent) {
			given = append(given, "--"+configkey.FlagName(key))
		}
	}
	if len(given) > 0 {
		return fmt.Errorf("%s: %s %s", strings.Join(given, ", "), setting.Key, setting.Cause)
	}
	return err
}
