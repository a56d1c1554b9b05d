package fleet

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/harness"
)

func named(count int) (endpoints []harness.Endpoint) {
	for i := range count {
		endpoints = append(endpoints, harness.Endpoint{Name: fmt.Sprint("endpoint ", i)})
	}
	return endpoints
}

func TestShardsCoverTheFleetOnceWhateverItsOrder(t *testing.T) {
	endpoints := named(11)
	reversed := slices.Clone(endpoints)
	slices.Reverse(reversed)
	for _, count := range []int{1, 3, 11, 20} {
		var covered []harness.Endpoint
		for index := 1; index <= count; index++ {
			spec := fmt.Sprintf("%d/%d", index, count)
			part, shard, err := takeShard(endpoints, spec)
			require.NoError(t, err)
			again, sameShard, err := takeShard(reversed, spec)
			require.NoError(t, err)
			assert.ElementsMatch(t, part, again)
			assert.Equal(t, shard, sameShard)
			assert.InDelta(t, 11/float64(count), len(part), 0.99)
			covered = append(covered, part...)
		}
		assert.ElementsMatch(t, endpoints, covered)
	}
}

func TestAnotherFleetHasAnotherDigest(t *testing.T) {
	_, one, err := takeShard(named(4), "1/2")
	require.NoError(t, err)
	_, other, err := takeShard(named(5), "1/2")
	require.NoError(t, err)
	assert.NotEqual(t, one.Fleet, other.Fleet)
}

func TestBadShardsAndRepeatedNames(t *testing.T) {
	for _, spec := range []string{"0/2", "3/2", "1", "1/0", "a/b", "1/2/3", "-1/-1"} {
		_, _, err := takeShard(named(2), spec)
		assert.ErrorContains(t, err, "must be written i/n", spec)
	}
	_, _, err := takeShard(append(named(2), named(1)...), "")
	assert.ErrorContains(t, err, `two endpoints are named "endpoint 0"`)
}

func FuzzParseShard(f *testing.F) {
	f.Add("2/5")
	f.Fuzz(func(t *testing.T, spec string) {
		if shard, err := parseShard(spec); err == nil {
			assert.True(t, 1 <= shard.Index && shard.Index <= shard.Count)
		}
	})
}
