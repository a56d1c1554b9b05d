package api

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/mux"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	kyve = "kyve"
	// kyveKeyLifetime is how long kyve remembers an Idempotency-Key.
	kyveKeyLifetime = 24 * time.Hour
)

// kyveReplay is what an Idempotency-Key stands for. Its JSON form is part of the database's format.
type kyveReplay struct {
	Digest string          `json:"digest"`
	Answer json.RawMessage `json:"answer"`
}

func (a *api) createKyveSession(r *http.Request) (reply, error) {
	var settings map[string]json.RawMessage // templates and the like, none of which change the mock's events
	if err := read(r, &settings); err != nil {
		return reply{}, err
	}
	key := r.Header.Get("Idempotency-Key")
	if key == "" {
		session, err := a.startKyveSession()
		return reply{http.StatusCreated, session}, err
	}

	a.sessions.Lock()
	defer a.sessions.Unlock()
	memo, digest := "kyve "+digestOf(key), digestOf(settings)
	replay := kyveReplay{Digest: digest}
	found, err := a.store.Recall(memo, &replay)
	if err == nil && !found {
		if replay.Answer, err = a.startKyveSession(); err == nil {
			err = a.store.Remember(memo, replay, time.Now().Add(kyveKeyLifetime))
		}
	}
	if err == nil && replay.Digest != digest {
		err = refusal{http.StatusConflict, "idempotency_conflict: this Idempotency-Key was used with another body"}
	}
	return reply{http.StatusCreated, replay.Answer}, err
}

func digestOf(value any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", value)))
}

func (a *api) startKyveSession() (json.RawMessage, error) {
	event, _, err := a.dispatcher.Fire(dispatch.Firing{Provider: kyve, Spec: sender.EventSpec{Type: "verification.created"}})
	if err != nil {
		return nil, err
	}
	return a.kyveVerification(event.Resource)
}

func (a *api) getKyveVerification(r *http.Request) (reply, error) {
	verification, err := a.kyveVerification(mux.Vars(r)["id"])
	return reply{http.StatusOK, verification}, err
}

// kyveVerification returns the object that the newest event about a verification carried.
func (a *api) kyveVerification(id string) (json.RawMessage, error) {
	resource, err := a.resource(kyve, id)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(resource.Events[0].Type, "verification.") {
		return nil, notFound("verification", id)
	}
	if object := gjson.Get(resource.Body, "data.object"); object.IsObject() && gjson.Valid(object.Raw) {
		return json.RawMessage(object.Raw), nil
	}
	// The user's own body may hold no such object.
	return json.Marshal(map[string]string{"id": id, "object": "verification", "status": resource.State})
}
