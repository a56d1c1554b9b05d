package cli

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDemo(t *testing.T) {
	for name, test := range map[string]struct {
		args []string
		code int
		says string
	}{
		"correct":         {[]string{"--provider", "ADVANCE.AI", "--only", "nonce,transport", "--settle", "2m"}, 0, "advanceai"},
		"a fault":         {[]string{"--fault", "ignores-nonce", "--only", "nonce.replay", "--seed", "7"}, 1, "--only nonce.replay --seed 7"},
		"a should":        {[]string{"--fault", "plain-equals", "--provider", "truv", "--only", "timing.source"}, 0, "compare_plain.go:"},
		"a strict should": {[]string{"--fault", "plain-equals", "--provider", "truv", "--only", "timing.source", "--strict"}, 1, "timing.source"},
		"a misspelling":   {[]string{"--fault", "no-dedup"}, 2, `did you mean "no-dedupe"?`},
		"a bad queue":     {[]string{"--queue", "-1s"}, 2, "cannot be negative"},
	} {
		t.Run(name, func(t *testing.T) {
			var output, progress bytes.Buffer
			assert.Equal(t, test.code, Execute(t.Context(), append([]string{"demo"}, test.args...), &output, &progress), output.String())
			assert.Contains(t, output.String()+progress.String(), test.says)
		})
	}
}
