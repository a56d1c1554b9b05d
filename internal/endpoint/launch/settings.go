package launch

import (
	"maps"
	"os"
	"regexp"

	"github.com/hookconform/hookconform/harness"
)

// settings are the environment and arguments of one replica.
type settings struct {
	env  map[string]string
	args []string
}

// Check finds the mistakes in a launch's settings without starting anything. It is given the
// variables that Start will be, whose values do not matter. Its error is a *harness.SettingError.
func Check(config harness.Launch, variables map[string]string) error {
	var platform platform = &containers{config: config}
	if config.Cmd != "" {
		platform = &processes{}
	}
	_, err := newSettings(config, variables, platform.variables(0))
	if err == nil && config.Dockerfile != "" {
		_, _, err = buildPaths(config.Context, config.Dockerfile)
	}
	return err
}

// newSettings adds the user's variables to those that the harness provides. In their values and in
// arguments, ${NAME} stands for a provided variable or one of the harness's own, so that an
// application gets the secret under the name that it already uses.
func newSettings(config harness.Launch, provided ...map[string]string) (settings, error) {
	known := map[string]string{}
	for _, variables := range provided {
		maps.Copy(known, variables)
	}
	var err error
	reference := regexp.MustCompile(`\$\{\w+\}`)
	expand := func(key, text string) string {
		return reference.ReplaceAllStringFunc(text, func(match string) string {
			name := match[2 : len(match)-1]
			value, ok := known[name]
			if !ok {
				value, ok = os.LookupEnv(name)
			}
			if !ok {
				err = &harness.SettingError{Key: key, Cause: "refers to " + match + ", which is not set"}
			}
			return value
		})
	}

	s := settings{env: maps.Clone(known)}
	for name, value := range config.Env {
		s.env[name] = expand("launch.env", value)
	}
	for _, arg := range config.Args {
		s.args = append(s.args, expand("launch.args", arg))
	}
	return s, err
}
