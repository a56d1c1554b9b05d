package printable

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestJSONKeepsItsValuesAndCommandsNothing(t *testing.T) {
	const value = "##vso[task.complete] ###[error] \\##[x] \u202e \u009b"
	encoded, err := json.Marshal(value)
	require.NoError(t, err)
	escaped := JSON(encoded)
	assert.NotRegexp(t, `##|[^ -~]`, string(escaped))
	var decoded string
	require.NoError(t, json.Unmarshal(escaped, &decoded))
	assert.Equal(t, value, decoded)
}
