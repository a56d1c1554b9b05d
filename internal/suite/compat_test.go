package suite

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/keptlist"
)

func TestPromisedCheckIDsStay(t *testing.T) {
	suite, err := Load()
	require.NoError(t, err)
	var ids []string
	for _, check := range suite.Checks {
		ids = append(ids, check.ID)
	}
	keptlist.Hold(t, "ids.txt", ids)
}
