package steps

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/script"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
	"github.com/hookconform/hookconform/internal/support/redact"
)

// leakedBytes of a digest are enough to count, and too many to match by chance. Nine is a whole number of base64 groups.
const leakedBytes = 9

func signatureSentences() []sentence {
	return []sentence{
		act("{events} (is|are) signed with {secret}", func(in arguments) script.Sign { return script.Sign{Events: in.subject(), Secret: in.secret} }),
		act("{events} (carries|carry) the signature of {events}", func(in arguments) script.BorrowSignature {
			return script.BorrowSignature{Events: in.events[0], From: in.events[1]}
		}),
		do("a forgery of every type arrives", forgeEveryType),

		ofAnswers("{events} (gets|get) a status that the provider allows for a refusal", refusalStatus),
		ofAnswers("all get the same status", sameStatus),
		ofAnswers("all get the same refusal", sameRefusal),
		ofAnswers("no answer holds the expected signature or the secret", noLeak),

		given("the endpoint's output can be read", requireOutput),
		expect("nothing that it has printed holds the secret", secretNotPrinted),
	}
}

// forgeEveryType sends a forgery of each type, as anyone can. Types that have no effects may be ignored unverified,
// so for them any status will do, and only a probe can judge them.
func forgeEveryType(ctx context.Context, s *scene, _ arguments) error {
	types, hasEffects := []string{s.Line.MainType()}, func(string) bool { return true }
	if s.Prober.Usable() {
		kinds, err := s.Repertoire.HandledTypes(ctx)
		if err != nil {
			return err
		}
		types, hasEffects = s.Profile.EventTypes(), func(eventType string) bool {
			return slices.ContainsFunc(kinds, func(kind profile.Stage) bool { return kind.Type == eventType })
		}
	}
	s.Answers = nil
	for _, eventType := range types {
		d := deliver.Forgery("a forged "+eventType+" event", nil)
		if !hasEffects(eventType) {
			d.Class = variation.Detour
		}
		if err := sendOnNew(ctx, s, d, sender.EventSpec{Type: eventType}); err != nil {
			return err
		}
	}
	return nil
}

// refusalStatus demands a 4xx, and one of the provider's own where it names some. Those are for a signature
// that does not match: a framework may turn a request without one away before the verifier sees it.
func refusalStatus(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	scheme := s.Profile.Signature
	if len(scheme.RefusalStatuses) == 0 {
		return clientError(ctx, s, answers)
	}
	isAllowed := func(a *deliver.Answer) bool {
		return slices.Contains(scheme.RefusalStatuses, a.Status()) || a.Refused() && a.Request.Header.Get(scheme.Header) == ""
	}
	return besideControl(fmt.Sprintf("one of the statuses %v, or any 4xx without a signature", scheme.RefusalStatuses), isAllowed)(ctx, s, answers)
}

func sameStatus(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	if err := requireComparable(ctx, s, answers); err != nil {
		return "", err
	}
	first := answers[0]
	return besideControl("the status of "+first.String(), func(a *deliver.Answer) bool { return a.Status() == first.Status() })(ctx, s, answers)
}

// requireComparable ends a comparison of answers that would show nothing.
func requireComparable(ctx context.Context, s *scene, answers deliver.Answers) error {
	if err := s.RequireHeard(answers...); err != nil {
		return err
	}
	if len(answers.WithCopies()) < 2 {
		return errOneAnswer
	}
	if first := answers[0]; first.Acknowledged() && first.Class != variation.Harmless {
		// An endpoint that accepts everything would otherwise pass.
		if acted, doubt := actedOn(ctx, s, answers[:1]); len(acted) > 0 || doubt != nil || !s.Prober.Usable() {
			return outcome.Undecided("The endpoint was not seen to refuse %s, so there is no refusal to compare with.", deliver.Blame(first))
		}
	}
	return nil
}

// noLeak searches the answers to forgeries for what a forger needs.
func noLeak(ctx context.Context, s *scene, answers deliver.Answers) (string, error) {
	const expected = "A refusal holds neither the expected signature nor the secret."
	secrets := signingSecrets(s.Endpoint)
	if leaks := answers.Where(func(a *deliver.Answer) bool { return secrets.Contains(textOf(a)) }); len(leaks) > 0 {
		return "", outcome.Failed(expected, "The secret is in the answer to %s.", deliver.Blame(leaks...))
	}
	if leaks := answers.Where(func(a *deliver.Answer) bool { return revealsSignature(a, s.Keys) }); len(leaks) > 0 {
		return "", outcome.Failed(expected, "The expected signature is in the answer to %s.", deliver.Blame(leaks...))
	}
	return outcome.Counted(len(answers), "refusal", "refusals") + " held neither the expected signature nor the secret.", premise(ctx, s, refused)
}

// textOf is all that the caller can read of an answer.
func textOf(a *deliver.Answer) string {
	if a.Response == nil {
		return ""
	}
	var text strings.Builder
	_ = a.Response.Header.Write(&text) // a Builder does not fail
	text.Write(a.Response.Body)
	return text.String()
}

// signingSecrets leaves out a secret so short that it could be an ordinary word of the answer.
func signingSecrets(endpoint harness.Endpoint) *redact.Redactor {
	const distinctive = 8
	return redact.New(slices.DeleteFunc([]string{endpoint.Secret, endpoint.PreviousSecret}, func(secret string) bool { return len(secret) < distinctive })...)
}

func revealsSignature(a *deliver.Answer, keys deliver.Keys) bool {
	// Frameworks escape the punctuation of base64, and hex comes in either case.
	text := strings.NewReplacer(`\/`, "/", `\u002B`, "+", `\u002b`, "+", "&#43;", "+", "&#x2B;", "+", "&#x2F;", "/", "%2B", "+", "%2F", "/").Replace(textOf(a))
	lower := strings.ToLower(text)
	sent := a.Draft
	sent.Event.Body = a.Request.Body
	for _, key := range [][]byte{keys.Current, keys.Previous} {
		if key == nil {
			continue
		}
		start := sent.Sum(key)[:leakedBytes]
		if strings.Contains(lower, hex.EncodeToString(start)) || strings.Contains(text, base64.StdEncoding.EncodeToString(start)) {
			return true
		}
	}
	return false
}

func requireOutput(s *scene) error {
	if s.Target.PrintedSecret == nil {
		return outcome.Skipped("The endpoint's output is seen only when the harness launches it.")
	}
	return nil
}

// secretNotPrinted covers all that the endpoint has printed since it was launched.
func secretNotPrinted(_ context.Context, s *scene, _ arguments) (string, error) {
	if err := requireOutput(s); err != nil {
		return "", err
	}
	if s.Target.PrintedSecret() {
		return "", outcome.Failed("The endpoint's output does not hold the secret.", "The endpoint printed its secret.")
	}
	return "The secret is nowhere in what the endpoint printed during the run.", s.Gate.Halted()
}
