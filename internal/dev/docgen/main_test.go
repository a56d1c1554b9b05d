package main

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/suite"
)

func TestTheCommittedPagesAreCurrent(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, writePages(dir))

	for _, name := range []string{"providers.md", "checks.md"} {
		generated, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		committed, err := os.ReadFile(filepath.Join("../../../docs", name))
		require.NoError(t, err)
		assert.True(t, string(generated) == string(committed), "docs/%s is stale; run make docs", name)
	}
}

func TestBuiltInLevelsNameRealChecks(t *testing.T) {
	catalogue, err := suite.Load()
	require.NoError(t, err)
	var known []string
	for _, check := range catalogue.Checks {
		known = append(known, check.ID, check.Group)
	}
	for _, name := range profile.Names() {
		p, err := profile.Load(name, nil)
		require.NoError(t, err)
		assert.NoError(t, p.CheckLevels(known))
	}
}

func TestDurationsAreWrittenShort(t *testing.T) {
	for _, text := range []string{"0s", "30s", "10m", "1m30s", "10h", "1h20m"} {
		parsed, err := time.ParseDuration(text)
		require.NoError(t, err)
		assert.Equal(t, text, duration(parsed))
	}
}
