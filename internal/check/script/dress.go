package script

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/check"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/provider/payload"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/configkey"
	"github.com/hookconform/hookconform/internal/support/suggest"
)

// Secret is a secret that a delivery can be signed with.
type Secret string

// The secrets other than the endpoint's current one.
const (
	PreviousSecret Secret = "the previous secret"
	RetiredSecret  Secret = "the retired secret"
	AnotherKey     Secret = "another key"
)

// KeyOf returns a secret's key and what it makes of a delivery. It skips a check whose secret is not set.
func (s *Stage) KeyOf(secret Secret) ([]byte, variation.Class, error) {
	switch {
	case secret == AnotherKey:
		return []byte(rand.Text()), variation.BadSignature, nil
	case secret == PreviousSecret && s.Keys.Previous == nil:
		return nil, 0, outcome.Skipped("No previous secret is set (%s).", s.Setting(configkey.PreviousSecret))
	case secret == PreviousSecret:
		return s.Keys.Previous, variation.Harmless, nil
	case s.Keys.Retired == nil:
		return nil, 0, outcome.Skipped("No retired secret is set (%s).", s.Setting(configkey.RetiredSecret))
	}
	return s.Keys.Retired, variation.BadSignature, nil
}

// Sign has every later request for some events signed with another secret.
type Sign struct {
	Events Ref
	Secret Secret
}

// Perform skips the check if that secret is not set.
func (sign Sign) Perform(_ context.Context, s *Stage) error {
	key, class, err := s.KeyOf(sign.Secret)
	if err != nil {
		return err
	}
	return dress(s, sign.Events, "signed with "+string(sign.Secret), func(d *deliver.Dress) { d.Key, d.Class = key, cmp.Or(class, d.Class) })
}

// SetHeader sets a header in every later request for some events or, with Omit, leaves it out.
type SetHeader struct {
	Events      Ref
	Name, Value string
	Omit        bool
}

// Perform replaces whatever an earlier step has said of that header.
func (h SetHeader) Perform(_ context.Context, s *Stage) error {
	trait := "with the header " + h.Name + " set"
	if h.Omit {
		trait = "without the header " + h.Name
		if err := amend(s, h.Events, func(e *deliver.Event) error { return requireHeader(s, e, h.Name) }); err != nil {
			return err
		}
	}
	return dress(s, h.Events, trait, func(d *deliver.Dress) {
		d.Omit = slices.DeleteFunc(slices.Clone(d.Omit), func(name string) bool { return strings.EqualFold(name, h.Name) })
		if d.Header = slices.Clone(d.Header); h.Omit {
			d.Omit = append(d.Omit, h.Name)
		} else {
			d.Header.Set(h.Name, h.Value)
		}
	})
}

// requireHeader refuses to leave out what no request has, since a misspelt name would make a genuine delivery look like a forgery.
func requireHeader(s *Stage, e *deliver.Event, name string) error {
	retry := s.Line.Draft(e)
	retry.Attempt++
	var names []string
	for _, h := range slices.Concat(retry.Request().Header, s.Line.CustomHeaders(), e.Dress.Header) {
		if strings.EqualFold(h.Name, name) {
			return nil
		}
		names = append(names, h.Name)
	}
	return fmt.Errorf("the requests have no header %q to leave out%s", name, suggest.Hint(name, names))
}

// BorrowSignature makes events forgeries that carry the signature of one that has been sent.
type BorrowSignature struct{ Events, From Ref }

// Perform also takes the timestamp that the signature covers.
func (b BorrowSignature) Perform(_ context.Context, s *Stage) error {
	lender, err := requestOf(s, b.From)
	if err != nil {
		return err
	}
	header := s.Profile.Signature.Header
	return dress(s, b.Events, "under the signature of another event", func(d *deliver.Dress) {
		// The key spoils any further header that the provider signs.
		d.Key, d.Timestamp, d.Class, d.Header = []byte(rand.Text()), lender.Draft.Timestamp, variation.BadSignature, slices.Clone(d.Header)
		d.Header.Set(header, lender.Request.Header.Get(header))
	})
}

// BorrowNonce makes events carry the nonce of one that has been sent.
type BorrowNonce struct{ Events, From Ref }

// Perform takes the nonce for used only if a genuine delivery has carried it.
func (b BorrowNonce) Perform(_ context.Context, s *Stage) error {
	if err := RequireNonce(s.Terms()); err != nil {
		return err
	}
	lender, err := requestOf(s, b.From)
	if err != nil {
		return err
	}
	trait, class := "with a used nonce", variation.BadNonce
	if lender.Class != variation.Harmless {
		trait, class = "with a forgery's nonce", variation.Harmless
	}
	return dress(s, b.Events, trait, func(d *deliver.Dress) { d.Nonce, d.Class = lender.Draft.Nonce, cmp.Or(d.Class, class) })
}

// ShareNonce gives events one new nonce, so that at most one of them may be accepted.
type ShareNonce struct{ Events Ref }

// Perform ends a check whose provider has no nonce.
func (n ShareNonce) Perform(_ context.Context, s *Stage) error {
	if err := RequireNonce(s.Terms()); err != nil {
		return err
	}
	if events, err := s.Select(n.Events); err == nil && len(events) < 2 {
		return errors.New("the step needs two events or more to share a nonce")
	}
	nonce := newNonce()
	return dress(s, n.Events, "with a shared nonce", func(d *deliver.Dress) {
		d.Nonce, d.Class, d.Contested = nonce, cmp.Or(d.Class, variation.BadNonce), true
	})
}

// RequireNonce ends a check that does not fit the provider's scheme.
func RequireNonce(t check.Terms) error {
	if t.Profile.Nonce == nil {
		return outcome.NotApplicable("%s sends no nonce.", t.Profile.Title)
	}
	return nil
}

func newNonce() string { return payload.NewID("x32") }

func dress(s *Stage, ref Ref, trait string, change func(*deliver.Dress)) error {
	return amend(s, ref, func(e *deliver.Event) error {
		change(&e.Dress)
		e.Provoked, s.roles[e].traits = true, append(slices.Clip(s.roles[e].traits), trait)
		return nil
	})
}

// requestOf is an event's first genuine request or, if it has had none, its last.
func requestOf(s *Stage, ref Ref) (*deliver.Answer, error) {
	events, err := s.Subjects(ref)
	if err != nil {
		return nil, err
	}
	if a := cmp.Or(events[0].Original, s.Courier.Sent.To(events[0]).Last()); a != nil {
		return a, nil
	}
	return nil, fmt.Errorf("the scenario borrows from %s before it has delivered that", s.label(events[0]))
}
