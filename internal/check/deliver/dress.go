package deliver

import (
	"cmp"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Dress is how every request for an event differs from the provider's own. Its zero value changes nothing.
type Dress struct {
	// Key, Timestamp and Nonce replace those of the draft.
	Key              []byte
	Timestamp, Nonce string
	// Header is set, and Omit left out, after the request has been signed.
	Header wire.Headers
	Omit   []string
	// Class says what this makes of a delivery that is otherwise genuine.
	Class variation.Class
	// Contested marks one of several events of which one may get through.
	Contested bool
}

func (d Dress) isPlain() bool {
	return d.Key == nil && d.Timestamp == "" && d.Nonce == "" && len(d.Header) == 0 && len(d.Omit) == 0
}

func (d Dress) redraft(draft *sender.Draft) {
	if d.Key != nil {
		draft.Keys = [][]byte{d.Key}
	}
	draft.Timestamp, draft.Nonce = cmp.Or(d.Timestamp, draft.Timestamp), cmp.Or(d.Nonce, draft.Nonce)
}

func (d Dress) rework(request *wire.Request) {
	for _, h := range d.Header {
		request.Header.Set(h.Name, h.Value)
	}
	for _, name := range d.Omit {
		request.Header.Del(name)
	}
	request.Omit = d.Omit
}
