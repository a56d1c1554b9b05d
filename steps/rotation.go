package steps

import (
	"context"

	"github.com/hookconform/hookconform/internal/check/script"
)

func rotationSentences() []sentence {
	return []sentence{
		given("a previous secret is set", requireSecret(script.PreviousSecret)),
		given("a retired secret is set", requireSecret(script.RetiredSecret)),
		do("the previous secret is accepted", relyOnPreviousSecret),
	}
}

func requireSecret(secret script.Secret) func(*scene) error {
	return func(s *scene) error {
		_, _, err := s.KeyOf(secret)
		return err
	}
}

// relyOnPreviousSecret is a premise: under a secret that is refused, nothing else about it can be judged.
func relyOnPreviousSecret(ctx context.Context, s *scene, _ arguments) error {
	if err := requireSecret(script.PreviousSecret)(s); err != nil {
		return err
	}
	s = s.aside()
	if err := (script.Sequence{script.Declare{}, script.Sign{Secret: script.PreviousSecret}, script.Deliver{}}).Perform(ctx, s.Stage); err != nil {
		return err
	}
	return premise(ctx, s, handled)
}
