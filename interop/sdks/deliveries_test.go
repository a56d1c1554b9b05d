package sdks

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// link is a mock provider and a library's receiver that share a secret.
type link struct {
	*testing.T
	profile  *profile.Profile
	key      []byte
	receiver *receiver
	client   *wire.Client
}

func connect(t *testing.T, lib library, options map[string]string) link {
	p, err := profile.Load(lib.provider, options)
	require.NoError(t, err)
	secret := p.NewSecret()
	key, err := p.Key(secret)
	require.NoError(t, err)
	r := startReceiver(t, lib, secret)
	client, err := wire.NewClient(wire.Options{URL: r.url})
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return link{t, p, key, r, client}
}

func forEachLibrary(t *testing.T, test func(l link)) {
	for _, lib := range libraries {
		t.Run(lib.provider, func(t *testing.T) { test(connect(t, lib, nil)) })
	}
}

func (l link) draft(spec sender.EventSpec) sender.Draft {
	e, err := sender.NewEvent(l.profile, spec)
	require.NoError(l, err)
	return sender.NewDraft(l.profile, e, [][]byte{l.key}, time.Now())
}

func (l link) send(request *wire.Request) *wire.Response {
	response, err := l.client.Do(l.Context(), request, time.Minute)
	require.NoError(l, err)
	return response
}

// statuses sends every form of a variation, each on a new event.
func (l link) statuses(v variation.Variation) (statuses []int) {
	for _, form := range v.Forms(l.profile) {
		if request := form.Build(l.draft(sender.EventSpec{State: form.State})); request != nil {
			statuses = append(statuses, l.send(request).Status)
		}
	}
	return statuses
}

func TestLibrariesAcceptAndParseEveryEventType(t *testing.T) {
	forEachLibrary(t, func(l link) {
		for _, eventType := range l.profile.EventTypes() {
			draft := l.draft(sender.EventSpec{Type: eventType})
			require.Equal(l, http.StatusOK, l.send(draft.Request()).Status, eventType)

			got := l.receiver.event(draft.Event.ID)
			assert.Equal(l, eventType, got.Type)
			assert.Equal(l, draft.Event.Resource, got.Resource, eventType)
			assert.Equal(l, draft.Event.State, got.State, eventType)
		}
	})
}

func TestLibrariesAcceptEveryHarmlessVariation(t *testing.T) {
	forEachLibrary(t, func(l link) {
		for _, v := range variation.All() {
			if v.Class != variation.Harmless {
				continue
			}
			for _, status := range l.statuses(v) {
				assert.Equal(l, http.StatusOK, status, v.Name)
			}
		}
	})
}

func TestLibrariesRefuseOurForgeries(t *testing.T) {
	// What a library does let through is advice in its provider's profile, never a requirement.
	tolerated := map[string][]string{
		"stripe": {"future-timestamp", "distant-timestamp", "wrong-unit"}, // all lie in the future
		"github": {"weaker-algorithm"},
	}
	forEachLibrary(t, func(l link) {
		var accepted []string
		refused := 0
		for _, v := range variation.Defects() {
			if !slices.Contains([]variation.Class{variation.BadSignature, variation.Detour, variation.BadTime}, v.Class) {
				continue
			}
			statuses := l.statuses(v)
			if slices.Contains(statuses, http.StatusOK) {
				accepted = append(accepted, v.Name)
			} else {
				refused += len(statuses)
			}
		}
		assert.ElementsMatch(l, tolerated[l.profile.Name], accepted)
		assert.Greater(l, refused, 50)
	})
}

func TestLibrariesFindTheirSignatureInARotation(t *testing.T) {
	for _, lib := range []library{stripeGo, standardWebhooks} {
		l := connect(t, lib, nil)
		other := []byte("the other secret of the rotation")
		for _, keys := range [][][]byte{{l.key, other}, {other, l.key}} {
			draft := l.draft(sender.EventSpec{})
			draft.Keys = keys
			assert.Equal(t, http.StatusOK, l.send(draft.Request()).Status, lib.provider)
		}
	}
}

func TestGoGitHubAcceptsOurLegacySignature(t *testing.T) {
	l := connect(t, goGitHub, nil)
	request := l.draft(sender.EventSpec{}).Request()
	request.Header.Del("X-Hub-Signature-256")
	assert.Equal(t, http.StatusOK, l.send(request).Status)
}

func TestSlackGoReadsOurChallenge(t *testing.T) {
	l := connect(t, slackGo, nil)
	handshake, challenge, err := sender.NewHandshake(l.profile)
	require.NoError(t, err)

	response := l.send(sender.NewDraft(l.profile, handshake, [][]byte{l.key}, time.Now()).Request())
	assert.Equal(t, challenge, string(response.Body))
}

func TestStripeGoSeesTheAPIVersionOption(t *testing.T) {
	l := connect(t, stripeGo, map[string]string{"api_version": "2025-08-27.basil"})
	request := l.draft(sender.EventSpec{}).Request()

	err := verifyStripe(http.Header{"Stripe-Signature": {request.Header.Get("Stripe-Signature")}}, request.Body, string(l.key))
	assert.ErrorContains(t, err, "API version 2025-08-27.basil")
}
