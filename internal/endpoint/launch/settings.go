package launch

import (
	"fmt"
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
	expand := func(text string) string {
		return reference.ReplaceAllStringFunc(text, func(match string) string {
			name := match[2 : len(match)-1]
			value, ok := known[name]
			if !ok {
				value, ok = os.LookupEnv(name)
			}
			if !ok {
				err = fmt.Errorf("launch refers to %s, which is not set", match)
			}
			return value
		})
	}

	s := settings{env: maps.Clone(known)}
	for name, value := range config.Env {
		s.env[name] = expand(value)
	}
	for _, arg := range config.Args {
		s.args = append(s.args, expand(arg))
	}
	return s, err
}
