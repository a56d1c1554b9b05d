package fleet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/suite"
)

func TestAWaiverIsNeverPointedToAGroup(t *testing.T) {
	checks, err := suite.Load()
	require.NoError(t, err)
	for name, want := range map[string]string{
		"timestamp":        `^cannot waive: "timestamp" is a group, and a waiver is for one check, such as "timestamp\.[a-z-]+"$`,
		"Timestamp":        `"Timestamp" is a group`,
		"timestamq":        `^cannot waive: there is no check "timestamq"$`,
		"signature.mising": `did you mean "signature\.missing"\?$`,
	} {
		err := checkNames(harness.Endpoint{Waivers: []harness.Waiver{{Check: name}}}, checks)
		require.Error(t, err)
		assert.Regexp(t, want, err.Error())
	}
}
