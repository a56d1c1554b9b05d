package suggest

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	known := []string{"url", "cmd", "secret_env", "secret_file", "timing_budget", "signature.wrong-key"}
	for word, want := range map[string]string{
		"ulr":          "url",
		"URL":          "url",
		"secretEnv":    "secret_env",
		"secret-fiel":  "secret_file",
		"timing":       "timing_budget",
		"wrong-key":    "signature.wrong-key",
		"x":            "",
		"":             "",
		"nothing_like": "",
	} {
		assert.Equal(t, want, Nearest(word, known), word)
	}
}

func TestHintEndsASentence(t *testing.T) {
	assert.Equal(t, `; did you mean "stripe"?`, Hint("strpie", []string{"slack", "stripe"}))
	assert.Empty(t, Hint("paypal", []string{"slack", "stripe"}))
}
