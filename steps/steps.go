// Package steps is the vocabulary of the Gherkin scenarios. Each step is a
// sentence and the one call that carries it out.
package steps

import (
	"context"
	"time"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/internal/check/session"
	"github.com/hookconform/hookconform/internal/run/suite"
)

// step is a sentence in which {n} is a number, {text} is text in double quotes, {variation} is a variation's
// description, {json} is a JSON value, (a|b) is a choice and (s) is optional. A final colon calls for a table.
type step struct {
	sentence string
	run      any
}

// general are the steps that docs/scenarios.md offers for the user's own scenarios.
func general(c *session.Case) []step {
	return []step{
		{"a new event", func(ctx context.Context) error { return c.NewEvent(ctx, "") }},
		{"a new {text} event", c.NewEvent},
		{"a {text} event about the same resource", c.NextEvent},
		{"its field {text} is {json}", c.SetField},
		{"an event that has been handled", c.HandledEvent},
		{"a new event whose work will fail once", c.EventThatFailsOnce},

		{"it is delivered", c.Deliver},
		{"it is delivered with {variation}", c.DeliverWith},
		{"it is delivered again, byte for byte", c.DeliverExactCopy},
		{"it is delivered again, signed afresh", c.DeliverAfresh},
		{"it is delivered, signed with the previous secret", c.DeliverWithPrevious},
		{"the provider retries it", c.Retry},
		{"the provider delivers it until it is acknowledged", c.DeliverUntilAcknowledged},
		{"every acknowledgement is lost and the provider runs its whole schedule", c.LoseEveryAcknowledgement},
		{"{n} other events are delivered", c.DeliverOthers},
		{"a delivery arrives with {variation}", func(ctx context.Context, v string) error { return c.DeliverEach(ctx, v) }},
		{"deliveries arrive with each of these:", withRows(c.DeliverEach)},
		{"the endpoint is killed and started again", c.Restart},

		{"(it|each) is acknowledged", c.ExpectAcknowledged},
		{"(it|each) is acknowledged and handled", c.ExpectHandled},
		{"(it|each) is refused and has no effect", c.ExpectRefused},
		{"(it|each) gets the status {n}", c.ExpectStatus},
		{"(it|each) gets a 4xx status", c.ExpectClientError},
		{"the answer contains {text}", c.ExpectText},
		{"(it|each) has exactly {n} effect(s)", c.ExpectEffects},
		{"(it|each) has no further effect", c.ExpectNoFurtherEffect},
		{"its state is {text}", c.ExpectState},
	}
}

// particular are the steps that serve one or two built-in checks.
func particular(c *session.Case) []step {
	return []step{
		// delivery
		{"the first genuine delivery was acknowledged", c.ExpectFirstAcknowledged},
		{"the first genuine delivery met no redirect that the provider does not follow", c.ExpectNoRedirect},
		{"an event of every subscribed type is delivered", c.DeliverSubscribedTypes},
		{"each type is acknowledged", c.ExpectTypesAcknowledged},
		{"those of the types named as having effects are handled", c.ExpectNamedTypesHandled},
		{"the provider's signed challenge is sent back", c.ExpectChallengeAnswered},
		{"{n} distinct events are delivered", c.DeliverSeveral},
		{"{n} distinct events arrive at once", c.DeliverBurst},

		// signature
		{"a genuine delivery that has been accepted", c.AcceptedEvent},
		{"a forgery of every type arrives", c.ForgeEveryType},
		{"forgeries borrow its signature or its resource", c.ForgeAfterGenuine},
		{"no answer holds the expected signature or the secret", c.ExpectNoLeak},
		{"the endpoint's output does not hold the secret", c.ExpectNoSecretInLog},
		{"each gets a status that the provider allows for a refusal", c.ExpectRefusalStatus},
		{"all get the same status", c.ExpectSameStatus},

		// timestamp and nonce
		{"the window that the endpoint enforces has been measured", c.MeasureWindow},
		{"the provider sends a nonce", c.RequireNonce},
		{"that request is replayed", c.Replay},
		{"a new event arrives with the same nonce", c.ReuseNonce},
		{"of {n} events that arrive at the same instant with one nonce, at most one is accepted, in each of {n} rounds", c.ExpectOneOfSimultaneous},
		{"a forgery arrives, and then a genuine event with the same nonce", c.ForgeNonceFirst},
		{"checks in real time are wanted", c.RequireRealTime},
		{"nonces stay refused until their timestamps expire", c.ExpectNoncesRemembered},

		// idempotency
		{"an event that has been handled, and any later one about the same resource", c.EventWithSequel},
		{"an event that has been handled once, even when retried", c.DeduplicatedEvent},
		{"an event of every type that has effects is handled, and then retried", c.RetryEveryType},
		{"the provider retries it until it is acknowledged", c.RetryUntilAcknowledged},
		{"{n} copies of a new event arrive at the same instant, in each of {n} rounds", c.DeliverCopiesTogether},
		{"two events about one resource, a minute apart, are both handled", with(c.ExpectBothHandled, time.Minute)},
		{"two events about one resource, at the same time, are both handled", with(c.ExpectBothHandled, 0)},
		{"{n} updates of one type about one resource, whose status alternates, are all handled", c.ExpectUpdatesHandled},
		{"the first event of the run, after at least {n} others", c.RecallFirstEvent},
		{"two events arrive that are about two resources of one account, at one time", c.DeliverRelated},
		{"it is replayed with each of these:", withRows(c.ReplayDisguised)},
		{"the endpoint can be restarted", c.RequireRestart},
		{"the endpoint has several replicas", c.RequireReplicas},
		{"copies of new events reach every replica, in turn and at the same instant", c.DeliverToReplicas},

		// retry
		{"the provider retries failed deliveries", c.RequireRetries},
		{"the sender hangs up in the middle of the body, and retries", c.HangUpInBody},
		{"the sender hangs up at {n} moments between the body and the answer, and retries", c.HangUpInWork},
		{"an event arrives for the first time as the provider's last retry", c.DeliverAsLastRetry},
		{"{n} copies of an event whose work fails once arrive at the same instant, in each of {n} rounds", c.RaceFailingWork},
		{"the endpoint is killed straight after it has acknowledged {n} events", c.CrashAfterAcknowledging},
		{"the endpoint is killed while the work for an event is held up, and the provider retries", c.CrashInFlight},

		// ordering
		{"status changes a minute apart end in the newest status, in any order and with duplicates", with(c.ExpectNewestWins, time.Minute)},
		{"status changes within one second end in the newest status, in any order and with duplicates", with(c.ExpectNewestWins, 100*time.Millisecond)},
		{"status changes that arrive at the same instant end in the newest status, in each of {n} rounds", c.ExpectNewestWinsRace},
		{"a late event of any other type that carries a status leaves the newer status alone", c.ExpectNewestWinsElsewhere},
		{"a late event leaves the newer status alone after the endpoint is killed and started again", c.ExpectNewestSurvivesRestart},

		// rotation
		{"a previous secret is set", c.RequirePreviousSecret},
		{"a retired secret is set", c.RequireRetiredSecret},
		{"the previous secret is accepted", c.PreviousSecretAccepted},
		{"the provider demands that old deliveries are refused", c.RequireWindow},
		{"deliveries from outside the window arrive, signed with the previous secret", c.DeliverOldWithPrevious},
		{"it is delivered, signed with the retired secret", c.DeliverWithRetired},

		// robustness
		{"a genuine event is acknowledged while another request is stuck in mid-body", c.ExpectNotBlocked},
		{"the endpoint still accepts genuine events after each of these:", withRows(c.ExpectSurvival)},
		{"a genuine event is acknowledged after {n} forgeries", c.ExpectNoLockout},
		{"none gets a server error", c.ExpectNoServerError},
		{"no answer shows a stack trace", c.ExpectNoStackTrace},
		{"a forgery of up to 48 MiB, with its length or in chunks, gets a 413 or is cut off before its end", c.ExpectSizeLimit},

		// transport
		{"the endpoint presents a valid certificate", c.ExpectValidCertificate},
		{"the endpoint speaks TLS 1.2 or later, and nothing older", c.ExpectModernTLS},
		{"deliveries arrive with no client certificate, and with a look-alike from another authority", c.DeliverWithoutClientCertificate},
		{"deliveries arrive with each custom header missing, empty or wrong", c.DeliverWithBadHeaders},
		{"deliveries from outside the allowlist claim a trusted address", c.DeliverPastAllowlist},

		// timing
		{"nearly right and wholly wrong signatures take the same time to refuse", c.ExpectConstantTime},
		{"the source compares no HMAC with an ordinary comparison", c.ExpectCleanSource},
	}
}

// with fixes the argument that a sentence spells out in words.
func with[T any](run func(context.Context, T) error, argument T) func(context.Context) error {
	return func(ctx context.Context) error { return run(ctx, argument) }
}

func withRows(run func(context.Context, ...string) error) func(context.Context, *godog.Table) error {
	return func(ctx context.Context, table *godog.Table) error { return run(ctx, suite.FirstCells(table)...) }
}
