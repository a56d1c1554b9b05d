package e2e

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/report"
)

const fleetDefaults = `defaults: {provider: trevex, only: [idempotency.exact-duplicate], effects: {url: "/effects/{resource_id}"}}`

func TestADeadEndpointLeavesTheRestOfAFleetJudged(t *testing.T) {
	t.Parallel()
	dir := folderWithConfig(t, fleetDefaults+"\nendpoints: [{name: dead, url: %q}, {name: live, url: '%s/webhook'}]",
		serveHandler(t, http.HandlerFunc(hangUp)), serveHandler(t, trevexReceiver(t)))
	call := prepareCommand(t, dir, "run", "--report", "json=out/{endpoint}.json").expectExit(t, report.ExitIncomplete)

	dead, live := call.saved(t, "out/dead.json").Endpoints, call.saved(t, "out/live.json").Endpoints
	require.Len(t, append(dead, live...), 2)
	assert.True(t, dead[0].Unreachable)
	assert.Equal(t, report.Incomplete, dead[0].Verdict)
	assert.Equal(t, report.Pass, savedCheck(t, live[0], "idempotency.exact-duplicate").Status)
}

func TestShardsMergeIntoTheWholeFleet(t *testing.T) {
	t.Parallel()
	dir := folderWithConfig(t, fleetDefaults+"\nendpoints: [{name: a, url: %q}, {name: b, url: %[1]q, secret_env: SECRET_OF_B}]",
		serveHandler(t, trevexReceiver(t))+"/webhook")
	merge := []string{"report", "merge", "--report", "json=all.json"}
	for index := 1; index <= 3; index++ {
		file := fmt.Sprintf("%d.json", index)
		call := prepareCommand(t, dir, "run", "--shard", fmt.Sprintf("%d/3", index), "--seed", "7", "--report", "json="+file)
		if index == 2 { // only b's shard needs b's secret
			call.Env = append(call.Env, "SECRET_OF_B="+runSecret)
		}
		call.expectExit(t, 0)
		merge = append(merge, file)
	}
	all := prepareCommand(t, dir, merge...).expectExit(t, 0).saved(t, "all.json")
	require.Len(t, all.Endpoints, 2)
	assert.Equal(t, []string{"a", "b"}, []string{all.Endpoints[0].Name, all.Endpoints[1].Name})
}

func TestAWaiverKeepsTheExitCodeGreenButNotTheVerdict(t *testing.T) {
	t.Parallel()
	const check = "idempotency.exact-duplicate"
	dir := folderWithConfig(t, fleetDefaults+`
endpoints:
  - {name: active, url: "%[2]s/webhook", waivers: [{check: %[1]s, reason: known, expires: 9999-01-01}]}
  - {name: expired, url: "%[2]s/webhook", waivers: [{check: %[1]s, reason: known, expires: 2001-01-01}]}
  - {name: unneeded, url: "%[3]s/webhook", waivers: [{check: %[1]s, reason: known, expires: 9999-01-01}]}`,
		check, serveHandler(t, trevexReceiver(t, "no-dedupe")), serveHandler(t, trevexReceiver(t)))
	for state, code := range map[report.WaiverState]int{report.WaiverActive: 0, report.WaiverExpired: 1, report.WaiverUnneeded: 0} {
		saved := prepareCommand(t, dir, "run", "--endpoint", string(state), "--report", "json=out.json").expectExit(t, code).saved(t, "out.json")
		assert.Equal(t, state, savedCheck(t, saved.Endpoints[0], check).Waiver.State)
		assert.Equal(t, state != report.WaiverUnneeded, saved.Verdict == report.Nonconformant)
	}
}
