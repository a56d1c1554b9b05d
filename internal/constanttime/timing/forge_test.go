package timing

import (
	"encoding/hex"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/profile"
)

func differingIndexes(t *testing.T, a, b string) []int {
	t.Helper()
	require.Len(t, b, len(a))
	var indexes []int
	for i := range len(a) {
		if a[i] != b[i] {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func TestAForgeryIsWrongInOneCharacterForEveryProvider(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, provider := range profile.Names() {
		t.Run(provider, func(t *testing.T) {
			draft, err := drafts(t, provider)()
			require.NoError(t, err)
			scheme := draft.Profile.Signature
			digests := map[string]string{scheme.Header: scheme.Encode(draft.Sum(draft.Keys[0]))}
			if scheme.Legacy != nil {
				older := draft
				older.Algorithm = scheme.Legacy.Algorithm
				digests[scheme.Legacy.Header] = scheme.Encode(older.Sum(draft.Keys[0]))
			}

			genuine, early, late := draft.Request(), forge(draft, atStart, 1, random), forge(draft, atEnd, 1, random)
			for name, digest := range digests {
				value := genuine.Header.Get(name)
				first := strings.Index(value, digest)
				last := first + len(strings.TrimRight(digest, "=")) - 1
				assert.Equal(t, []int{first}, differingIndexes(t, value, early.Header.Get(name)))
				assert.Equal(t, []int{last}, differingIndexes(t, value, late.Header.Get(name)))
				early.Header.Set(name, value)
				late.Header.Set(name, value)
			}
			assert.Equal(t, genuine, early)
			assert.Equal(t, genuine, late)
		})
	}
}

func TestABatchHasRequestsOfOneLengthAndNoneTwice(t *testing.T) {
	for _, provider := range profile.Names() {
		t.Run(provider, func(t *testing.T) {
			target, err := newEndpoint(subjectAt(t, provider, "http://127.0.0.1/never-dialled"), 1)
			require.NoError(t, err)
			s := newSampler(target, 1, nil)
			s.batchSize = maxBatch
			plans, err := s.build()
			require.NoError(t, err)

			bodies, lengths, lateFirst := map[string]bool{}, map[int]bool{}, 0
			for _, p := range plans {
				lateFirst += 1 - p.lateIndex
				for _, request := range p.requests {
					_, body, _ := strings.Cut(string(request), "\r\n\r\n")
					bodies[body], lengths[len(request)] = true, true
				}
			}
			assert.Len(t, bodies, 2*maxBatch)
			assert.Len(t, lengths, 1)
			assert.InDelta(t, maxBatch/2, lateFirst, maxBatch/8)
		})
	}
}

// Were some digit missing from either kind, a decoder could tell them apart without the key.
func TestASpoiltDigitTakesEveryOtherValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for where, index := range map[place]int{atStart: 0, atEnd: 63} {
		digits := map[byte]bool{}
		for range 500 {
			digits[hex.EncodeToString(spoil(make([]byte, 32), where, random))[index]] = true
		}
		assert.Len(t, digits, 15)
		assert.NotContains(t, digits, byte('0'))
	}
}
