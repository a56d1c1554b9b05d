package configkey_test

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

func TestEveryKeyThatAdviceNamesIsASetting(t *testing.T) {
	// Secrets are given in variables or in Go, and never in the file.
	known := []string{string(configkey.PreviousSecret), string(configkey.RetiredSecret)}
	for _, setting := range slices.Concat(configkey.All(reflect.TypeFor[harness.Endpoint]()), configkey.All(reflect.TypeFor[harness.Config]())) {
		known = append(known, setting.Key)
	}
	source, err := os.ReadFile("wording.go")
	require.NoError(t, err)
	keys := regexp.MustCompile(`Key = "(.*)"`).FindAllStringSubmatch(string(source), -1)
	require.NotEmpty(t, keys)
	for _, key := range keys {
		assert.Contains(t, known, key[1])
	}
}

func TestTheCommandLineWordsAKeyAsAFlagOrAVariable(t *testing.T) {
	assert.Equal(t, "--effects-downstream-listen", configkey.CommandLine(configkey.EffectsDownstream))
	assert.Equal(t, harness.PreviousSecretVariable, configkey.CommandLine(configkey.PreviousSecret))
}
