package runconfig

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

func TestChooseKeepsTheOrderOfTheFile(t *testing.T) {
	all := func() []harness.Endpoint { return []harness.Endpoint{{Name: "one"}, {Name: "two"}, {Name: "three"}} }
	chosen, err := Choose("fleet.yaml", all(), []string{"three", "one"})
	require.NoError(t, err)
	assert.Equal(t, []harness.Endpoint{{Name: "one"}, {Name: "three"}}, chosen)

	chosen, err = Choose("fleet.yaml", all(), nil)
	require.NoError(t, err)
	assert.Equal(t, all(), chosen)

	_, err = Choose("fleet.yaml", all(), []string{"tow"})
	assert.EqualError(t, err, `fleet.yaml has no endpoint named "tow"; did you mean "two"?`)
}

func TestAGivenPathIsTakenFromTheWorkingFolder(t *testing.T) {
	absolute, err := filepath.Abs("own.yaml")
	require.NoError(t, err)
	overridden := func(dir, key, value string) string {
		endpoint, given := harness.Endpoint{Dir: dir}, harness.Endpoint{}
		configkey.Field(&given, key).SetString(value)
		Override(&endpoint, &given, []string{key})
		return *configkey.Text(&endpoint, key)
	}
	for _, key := range append(configkey.Paths(), "provider") {
		assert.Equal(t, absolute, overridden("elsewhere", key, "own.yaml"), key)
		assert.Equal(t, "own.yaml", overridden("", key, "own.yaml"), key)
		assert.Empty(t, overridden("elsewhere", key, ""), key)
	}
	assert.Equal(t, "stripe", overridden("elsewhere", "provider", "stripe"))
	assert.Equal(t, "hook", overridden("elsewhere", "launch.path", "hook"))
}

func TestRotationVariablesFillOnlyWhatIsNotGiven(t *testing.T) {
	t.Setenv(harness.PreviousSecretVariable, "previous")
	t.Setenv(harness.RetiredSecretVariable, "retired")
	endpoint := harness.Endpoint{RetiredSecretFile: "retired.txt"}
	UseRotationVariables(&endpoint)
	assert.Equal(t, harness.Endpoint{PreviousSecretEnv: harness.PreviousSecretVariable, RetiredSecretFile: "retired.txt"}, endpoint)

	t.Setenv(harness.PreviousSecretVariable, "")
	endpoint = harness.Endpoint{}
	UseRotationVariables(&endpoint)
	assert.Equal(t, harness.Endpoint{RetiredSecretEnv: harness.RetiredSecretVariable}, endpoint)
}
