package main

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

func TestTheExamplesOwnCommandLeavesNoBuildFolder(t *testing.T) {
	const check = "delivery.genuine"
	endpoint, _ := loadExample(t)
	endpoint.Only, endpoint.Launch.Replicas, endpoint.Launch.Timeout = []string{check}, 1, 10*time.Minute
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv("GOTMPDIR", "")

	result, err := conformance.Run(t.Context(), harness.Config{Endpoints: []harness.Endpoint{endpoint}})
	require.NoError(t, err)
	require.Contains(t, checksWith(result.Endpoints[0], report.Pass), check, result.Endpoints[0].Problem)
	left, err := os.ReadDir(temporary)
	require.NoError(t, err)
	assert.Empty(t, left)
}
