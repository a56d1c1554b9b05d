package reportset

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

var start = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

// endpoint has one check, or none if its status is Absent.
func endpoint(name string, status report.Status) report.Endpoint {
	made := report.Endpoint{Name: name, Provider: "trevex", Verdict: report.Conformant}
	if status != Absent {
		made.Checks = []report.Check{{ID: "signature.missing", Level: report.Must, Status: status}}
	}
	return made
}

func run(endpoints ...report.Endpoint) Part {
	return Part{"run.json", &report.Report{Verdict: report.Conformant, Endpoints: endpoints}}
}

func threeShards() []Part {
	parts := []Part{run(endpoint("globex", report.Pass)), run(endpoint("acme", report.Fail)), run()}
	for i := range parts {
		parts[i].Name = fmt.Sprintf("shard-%d.json", i+1)
		parts[i].Shard = &report.Shard{Index: i + 1, Count: 3, Fleet: "one"}
		parts[i].StartedAt, parts[i].DurationMS = start.Add(-time.Duration(i)*time.Second), 500
	}
	return parts
}

func TestMerge(t *testing.T) {
	parts := threeShards()
	merged, err := Merge(parts)
	require.NoError(t, err)
	assert.Nil(t, merged.Shard)
	assert.Equal(t, report.Nonconformant, merged.Verdict, "the shards' own verdicts are not believed")
	require.Len(t, merged.Endpoints, 2)
	assert.Equal(t, "acme", merged.Endpoints[0].Name)
	assert.Equal(t, start.Add(-2*time.Second), merged.StartedAt)
	assert.Equal(t, 2500.0, merged.DurationMS)

	shuffled, err := Merge([]Part{parts[2], parts[0], parts[1]})
	require.NoError(t, err)
	assert.Equal(t, merged, shuffled)

	parts[2].Interrupted = true
	merged, err = Merge(parts)
	require.NoError(t, err)
	assert.True(t, merged.Interrupted)
}

func TestMergeRefuses(t *testing.T) {
	for reason, choose := range map[string]func(p []Part) []Part{
		"no report":                           func([]Part) []Part { return nil },
		"shard 2 of 3 is missing":             func(p []Part) []Part { return []Part{p[0], p[2]} },
		"shard 3 of 3 is missing":             func(p []Part) []Part { return p[:2] },
		"shard 1 of 3 is missing, and 1 more": func(p []Part) []Part { return p[2:] },
		"shard 1 is given twice":              func(p []Part) []Part { return []Part{p[0], p[1], p[0]} },
	} {
		_, err := Merge(choose(threeShards()))
		assert.ErrorContains(t, err, reason)
	}
	for reason, change := range map[string]func(p Part){
		"is not a shard":     func(p Part) { p.Shard = nil },
		"which cannot be":    func(p Part) { p.Shard.Index = 4 },
		"different fleets":   func(p Part) { p.Shard.Fleet = "two" },
		"one of 4":           func(p Part) { p.Shard.Count = 4 },
		"different suites":   func(p Part) { p.Suite.Digest = "other" },
		"different versions": func(p Part) { p.ToolVersion = "2" },
		`"acme" is in both`:  func(p Part) { p.Endpoints = append(p.Endpoints, endpoint("acme", report.Pass)) },
	} {
		for _, which := range []int{0, 2} {
			parts := threeShards()
			change(parts[which])
			_, err := Merge(parts)
			assert.ErrorContains(t, err, reason)
		}
	}
}

func TestDiffOfEveryPairOfStatuses(t *testing.T) {
	statuses := []report.Status{report.Pass, report.Fail, report.Inconclusive, report.Skipped, report.NotApplicable, Absent}
	// A row for each status before, a column for each after: regression, fix, other or no change.
	want := []string{
		".rrrrr",
		"f.oooo",
		"or.ooo",
		"oro.oo",
		"oroo.o",
		"orooo.",
	}
	for row, before := range statuses {
		for column, after := range statuses {
			d, err := Diff(run(endpoint("acme", before)), run(endpoint("acme", after)))
			require.NoError(t, err)
			change := Change{Endpoint: "acme", Check: "signature.missing", Level: report.Must, Before: string(before), After: string(after)}
			for kind, changes := range map[byte][]Change{'r': d.Regressions, 'f': d.Fixes, 'o': d.Other} {
				if want[row][column] == kind {
					assert.Equal(t, []Change{change}, changes)
				} else {
					assert.Empty(t, changes, "%s to %s", before, after)
				}
			}
		}
	}
}

func TestDiffOfFleets(t *testing.T) {
	d, err := Diff(
		run(endpoint("kept", report.Pass), endpoint("gone", report.Pass), endpoint("gone-failing", report.Fail)),
		run(endpoint("new", report.Pass), endpoint("new-failing", report.Fail), endpoint("kept", report.Pass)),
	)
	require.NoError(t, err)
	names := func(changes []Change) (listed []string) {
		for _, change := range changes {
			listed = append(listed, change.Endpoint)
		}
		return listed
	}
	assert.Equal(t, []string{"new-failing", "gone"}, names(d.Regressions))
	assert.Equal(t, []string{"new", "gone-failing"}, names(d.Other))
	assert.Empty(t, d.Fixes)
}

func TestDiffMatchesLoneEndpointsAndNotesWhatDiffers(t *testing.T) {
	after := run(endpoint("preview-2", report.Pass))
	after.Suite.Digest, after.Endpoints[0].Profile.Digest = "other", "other"
	after.Endpoints[0].EffectsIdempotent = true
	d, err := Diff(run(endpoint("preview-1", report.Fail)), after)
	require.NoError(t, err)
	assert.Len(t, d.Fixes, 1)
	assert.Empty(t, d.Regressions)
	require.Len(t, d.Notes, 4)
	assert.Contains(t, d.Notes[3], "declared its work idempotent")
}

func TestDiffRefusesRepeats(t *testing.T) {
	acme := endpoint("acme", report.Pass)
	_, err := Diff(run(acme), run(acme, acme))
	assert.ErrorContains(t, err, `the endpoint "acme" twice`)
	doubled := acme
	doubled.Checks = []report.Check{acme.Checks[0], acme.Checks[0]}
	_, err = Diff(run(doubled), run(acme))
	assert.ErrorContains(t, err, "a check twice")
}
