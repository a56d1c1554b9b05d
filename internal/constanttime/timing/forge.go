package timing

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

// place is where a forged digest differs from the true one.
type place int

const (
	atStart place = iota
	atEnd
)

// spoil changes the first or the last four bits of a digest. To someone who
// lacks the key both results are uniformly random digests, properly spelt in
// hex or base64, so only a comparison with the true one can tell them apart.
func spoil(sum []byte, where place, random *rand.Rand) []byte {
	flip := byte(1 + random.IntN(15))
	wrong := slices.Clone(sum)
	if where == atStart {
		wrong[0] ^= flip << 4
	} else {
		wrong[len(wrong)-1] ^= flip
	}
	return wrong
}

// forge builds the draft's request with copies of one wrong digest. They are
// all alike because a set of different ones would show, even without the key,
// at which end its members differ.
func forge(draft sender.Draft, where place, copies int, random *rand.Rand) *wire.Request {
	scheme := draft.Profile.Signature
	request := draft.Request()
	wrong := scheme.Encode(spoil(draft.Sum(draft.Keys[0]), where, random))
	request.Header.Set(scheme.Header, draft.SignatureValue(slices.Repeat([]string{wrong}, copies)...))

	// A receiver may read the older header instead, so it must not stay true.
	if legacy := scheme.Legacy; legacy != nil {
		draft.Algorithm = legacy.Algorithm
		sum := draft.Sum(draft.Keys[0])
		value := request.Header.Get(legacy.Header)
		request.Header.Set(legacy.Header, strings.Replace(value, scheme.Encode(sum), scheme.Encode(spoil(sum, where, random)), 1))
	}
	return request
}

// hideAmong builds the draft's request with the true digest at one position among wrong ones.
func hideAmong(draft sender.Draft, position, copies int, random *rand.Rand) *wire.Request {
	scheme := draft.Profile.Signature
	sum := draft.Sum(draft.Keys[0])
	digests := slices.Repeat([]string{scheme.Encode(spoil(sum, atStart, random))}, copies)
	digests[position] = scheme.Encode(sum)
	request := draft.Request()
	request.Header.Set(scheme.Header, draft.SignatureValue(digests...))
	return request
}
