package session

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"regexp"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/support/redact"
)

// leakedBytes of a digest are enough to count, and too many to match by chance. Nine is a whole number of base64 groups.
const leakedBytes = 9

// stackTrace matches the frames that common runtimes print, also inside HTML or JSON.
var stackTrace = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(strings.Join([]string{
		`Traceback \(most recent call last\)`,
		`File (?:"|\\"|&quot;|&#34;)[^\n]{1,200}?\.py(?:"|\\"|&quot;|&#34;), line \d+`,
		`\bat [^\n]{0,200}?\.[cm]?[jt]s:\d+:\d+`,
		`goroutine \d+ \[`,
		`\.go:\d+ \+0x`,
		`\bat [\w.$/<>]+\([\w$]+\.(?:java|kt|scala):\d+\)`,
		`\.rb:\d+:in `,
		`#\d+ [^\n]{1,200}?\.php\(\d+\)`,
		`\.php(?:</b>)? on line`,
		`\.cs:line \d+`,
		`\bat (?:System|Microsoft)\.[\w.]+\(`,
	}, "|"))
})

// text is all that the caller can read of an answer.
func (a *answer) text() string {
	if a.response == nil {
		return ""
	}
	var text strings.Builder
	_ = a.response.Header.Write(&text) // a Builder does not fail
	text.Write(a.response.Body)
	return text.String()
}

// ExpectNoLeak searches the answers to forgeries for what a forger needs.
func (c *Case) ExpectNoLeak(ctx context.Context) error {
	const expected = "A refusal holds neither the expected signature nor the secret."
	secrets := c.signingSecrets()
	if leaks := where(c.answers, func(a *answer) bool { return secrets.Contains(a.text()) }); len(leaks) > 0 {
		return failed(expected, "The secret is in the answer to %s.", blame(leaks...))
	}
	if leaks := where(c.answers, c.revealsSignature); len(leaks) > 0 {
		return failed(expected, "The expected signature is in the answer to %s.", blame(leaks...))
	}
	if err := c.premise(func() error { return c.ExpectRefused(ctx) }); err != nil {
		return err
	}
	c.found("%s held neither the expected signature nor the secret.", counted(len(c.answers), "refusal", "refusals"))
	return nil
}

// signingSecrets leaves out a secret so short that it could be an ordinary word of the answer.
func (s *Session) signingSecrets() *redact.Redactor {
	const distinctive = 8
	var secrets []string
	for _, secret := range []string{s.Endpoint.Secret, s.Endpoint.PreviousSecret} {
		if len(secret) >= distinctive {
			secrets = append(secrets, secret)
		}
	}
	return redact.New(secrets...)
}

func (c *Case) revealsSignature(a *answer) bool {
	// Frameworks escape the punctuation of base64, and hex comes in either case.
	text := strings.NewReplacer(`\/`, "/", `\u002B`, "+", `\u002b`, "+", "&#43;", "+", "&#x2B;", "+", "&#x2F;", "/", "%2B", "+", "%2F", "/").Replace(a.text())
	lower := strings.ToLower(text)
	sent := a.draft
	sent.Event.Body = a.request.Body
	for _, key := range [][]byte{c.Keys.Current, c.Keys.Previous} {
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

// ExpectNoStackTrace searches the latest answers for a runtime's frames.
func (c *Case) ExpectNoStackTrace(ctx context.Context) error {
	holds := func(a *answer) bool { return !a.unheard() && !stackTrace().MatchString(a.text()) }
	if traces := where(c.answers, func(a *answer) bool { return !a.unheard() && !holds(a) }); len(traces) > 0 {
		return failed("No answer shows a stack trace.", "A stack trace is in the answer to %s.", blame(traces...))
	}
	return c.expectBesideControl(ctx, "no stack trace", holds)
}

// ExpectNoSecretInLog looks back over all that a launched endpoint has printed.
func (c *Case) ExpectNoSecretInLog() error {
	switch {
	case c.Target.PrintedSecret == nil:
		return skipped("The endpoint's output is seen only when the harness launches it.")
	case c.Target.PrintedSecret():
		return failed("The endpoint's output does not hold the secret.", "The endpoint printed its secret.")
	case c.Halted():
		return c.traffic.halted()
	}
	c.found("The secret is nowhere in what the endpoint printed during the run.")
	return nil
}
