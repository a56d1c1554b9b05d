package sdks

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/google/go-github/v93/github"
	"github.com/slack-go/slack"
	"github.com/slack-go/slack/slackevents"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stripe/stripe-go/v85"
	"github.com/stripe/stripe-go/v85/webhook"
)

// event is what a library made of a delivery. Resource is empty for a type that the receiver does not handle.
type event struct {
	ID, Type, Resource, State string
	Time                      time.Time
	Challenge                 string
}

// library verifies and parses deliveries with a provider's own, or best-known, Go code.
type library struct {
	provider string
	verify   func(header http.Header, body []byte, secret string) error
	parse    func(header http.Header, body []byte) (event, error)
}

var (
	stripeGo         = library{"stripe", verifyStripe, parseStripe}
	goGitHub         = library{"github", verifyGitHub, parseGitHub}
	slackGo          = library{"slack", verifySlack, parseSlack}
	standardWebhooks = library{"standard", verifyStandard, parseStandard}

	libraries = []library{stripeGo, goGitHub, slackGo, standardWebhooks}
)

func verifyStripe(header http.Header, body []byte, secret string) error {
	_, err := webhook.ConstructEvent(body, header.Get("Stripe-Signature"), secret)
	return err
}

func parseStripe(_ http.Header, body []byte) (event, error) {
	var envelope stripe.Event
	if err := json.Unmarshal(body, &envelope); err != nil {
		return event{}, err
	}
	parsed := event{ID: envelope.ID, Type: string(envelope.Type), Time: time.Unix(envelope.Created, 0)}
	var err error
	switch envelope.Type {
	case stripe.EventTypeInvoiceCreated, stripe.EventTypeInvoiceFinalized, stripe.EventTypeInvoicePaid:
		var invoice stripe.Invoice
		err = json.Unmarshal(envelope.Data.Raw, &invoice)
		parsed.Resource, parsed.State = invoice.ID, string(invoice.Status)
	case stripe.EventTypeCheckoutSessionCompleted:
		var session stripe.CheckoutSession
		err = json.Unmarshal(envelope.Data.Raw, &session)
		parsed.Resource, parsed.State = session.ID, string(session.Status)
	case stripe.EventTypeCustomerCreated:
		var customer stripe.Customer
		err = json.Unmarshal(envelope.Data.Raw, &customer)
		parsed.Resource = customer.ID
	}
	return parsed, err
}

func verifyGitHub(header http.Header, body []byte, secret string) error {
	_, err := github.ValidatePayload(&http.Request{Header: header, Body: io.NopCloser(bytes.NewReader(body))}, []byte(secret))
	return err
}

func parseGitHub(header http.Header, body []byte) (event, error) {
	request := &http.Request{Header: header}
	parsed := event{ID: github.DeliveryID(request), Type: github.WebHookType(request)}
	if github.EventForType(parsed.Type) == nil {
		return parsed, nil
	}
	typed, err := github.ParseWebHook(parsed.Type, body)
	switch typed := typed.(type) {
	case *github.IssuesEvent:
		parsed.Resource, parsed.State = strconv.FormatInt(typed.GetIssue().GetID(), 10), typed.GetAction()
	case *github.PushEvent:
		parsed.Resource = typed.GetAfter()
	case *github.PingEvent:
		parsed.Resource = strconv.FormatInt(typed.GetHookID(), 10)
	}
	return parsed, err
}

func verifySlack(header http.Header, body []byte, secret string) error {
	verifier, err := slack.NewSecretsVerifier(header, secret)
	if err != nil {
		return err
	}
	_, err = verifier.Write(body)
	return cmp.Or(err, verifier.Ensure())
}

func parseSlack(_ http.Header, body []byte) (event, error) {
	outer, err := slackevents.ParseEvent(body, slackevents.OptionNoVerifyToken())
	if err != nil {
		if json.Valid(body) {
			return event{}, nil // the library's error for an unknown inner type has no kind to test for
		}
		return event{}, err
	}
	switch data := outer.Data.(type) {
	case *slackevents.EventsAPIURLVerificationEvent:
		return event{Challenge: data.Challenge}, nil
	case *slackevents.EventsAPICallbackEvent:
		parsed := event{ID: data.EventID, Type: outer.InnerEvent.Type}
		switch inner := outer.InnerEvent.Data.(type) {
		case *slackevents.AppMentionEvent:
			parsed.Resource = inner.User
		case *slackevents.ReactionAddedEvent:
			parsed.Resource = inner.User
		}
		return parsed, nil
	}
	return event{}, errors.New("neither an event nor a challenge")
}

func verifyStandard(header http.Header, body []byte, secret string) error {
	verifier, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		return err
	}
	return verifier.Verify(body, header)
}

// parseStandard follows the specification's suggested body, for which the library has no type.
func parseStandard(header http.Header, body []byte) (event, error) {
	var message struct {
		Type      string
		Timestamp time.Time
		Data      struct{ ID, Status string }
	}
	err := json.Unmarshal(body, &message)
	return event{
		ID: header.Get(standardwebhooks.HeaderWebhookID), Type: message.Type,
		Resource: message.Data.ID, State: message.Data.Status, Time: message.Timestamp,
	}, err
}
