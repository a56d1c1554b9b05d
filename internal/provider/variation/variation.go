// Package variation is the catalogue of ways in which a delivery can differ
// from a plain one: harmless ones that an endpoint must accept, and defects
// that it must not. Scenarios name a variation by its description.
package variation

import (
	"fmt"
	"slices"
	"sync"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// Class says what is wrong with a delivery, which decides the answers that the provider allows.
type Class int

// The classes of variation.
const (
	Harmless Class = iota
	BadSignature
	// Detour is a forgery that may be turned away, or ignored, before its signature is looked at.
	Detour
	BadTime
	BadNonce
	BadBody
	// BadCredential is a genuine event that lacks a certificate, header or address which the endpoint demands.
	BadCredential
	// Disguise is a replay that still verifies.
	Disguise
)

// Variation is one way in which a delivery differs from a plain one.
type Variation struct {
	Name        string
	Description string
	Class       Class
	// OneEvent lets all forms carry the same event, where there are too many to probe one by one.
	OneEvent bool
	// AtEdge marks a timestamp so near the edge of the window that a delay could carry it across.
	AtEdge bool
	// Forms lists the requests that stand for it. There are none if the provider's scheme has no such thing.
	Forms func(*profile.Profile) []Form
}

// Build turns a genuine draft into a request. It returns nil if this event offers nothing to vary.
type Build func(sender.Draft) *wire.Request

// Form is one concrete request of a Variation.
type Form struct {
	Detail string
	Build  Build
	// Key is set when the form signs with a guessed key, which could happen to be a true one.
	Key []byte
	// State, if set, is the event's status.
	State string
}

var catalogue = sync.OnceValue(func() []Variation {
	return slices.Concat(bodyVariations(), framingVariations(), forgeries(), malformedSignatures(),
		detours(), timeVariations(), nonceVariations(), disguises())
})

// All lists every variation.
func All() []Variation { return slices.Clone(catalogue()) }

// Defects lists the variations that make a delivery invalid.
func Defects() []Variation {
	return slices.DeleteFunc(All(), func(v Variation) bool { return v.Class == Harmless || v.Class == Disguise })
}

// Described finds the variation that a scenario names.
func Described(description string) (Variation, error) {
	return find(catalogue(), description, func(v Variation) string { return v.Description })
}

// Named finds a variation by its name.
func Named(name string) (Variation, error) {
	return find(catalogue(), name, func(v Variation) string { return v.Name })
}

// Defect returns the builder of the named defect's first form.
func Defect(name string, p *profile.Profile) (Build, error) {
	defect, err := find(Defects(), name, func(v Variation) string { return v.Name })
	if err != nil {
		return nil, err
	}
	forms := defect.Forms(p)
	if len(forms) == 0 {
		return nil, fmt.Errorf("the defect %s does not apply to the scheme of %s", name, p.Title)
	}
	return forms[0].Build, nil
}

func find(among []Variation, wanted string, key func(Variation) string) (Variation, error) {
	if i := slices.IndexFunc(among, func(v Variation) bool { return key(v) == wanted }); i >= 0 {
		return among[i], nil
	}
	var known []string
	for _, v := range among {
		known = append(known, key(v))
	}
	return Variation{}, fmt.Errorf("%q is not a known defect or variation%s", wanted, suggest.Hint(wanted, known))
}

// always offers the same forms for every provider.
func always(forms ...Form) func(*profile.Profile) []Form {
	return func(*profile.Profile) []Form { return forms }
}

// when offers forms only for the providers that meet a condition.
func when(applies func(*profile.Profile) bool, forms ...Form) func(*profile.Profile) []Form {
	return func(p *profile.Profile) []Form {
		if !applies(p) {
			return nil
		}
		return forms
	}
}

// then changes the request after it has been built and signed.
func (b Build) then(change func(*wire.Request)) Build {
	return func(d sender.Draft) *wire.Request {
		request := b(d)
		if request != nil {
			change(request)
		}
		return request
	}
}

// withBody changes the body before it is signed. A nil body means that there was nothing to change.
func (b Build) withBody(change func([]byte) []byte) Build {
	return func(d sender.Draft) *wire.Request {
		if d.Event.Body = change(d.Event.Body); d.Event.Body == nil {
			return nil
		}
		return b(d)
	}
}

func (b Build) withHeader(name, value string) Build {
	return b.then(func(r *wire.Request) { r.Header.Set(name, value) })
}

// Genuine builds the request as the provider would.
var Genuine Build = func(d sender.Draft) *wire.Request { return d.Request() }
