package api

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/mux"
	"github.com/tidwall/gjson"
	"github.com/tidwall/sjson"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/provider/sender"
)

const (
	kyve = "kyve"
	// kyveKeyLifetime is how long kyve remembers an Idempotency-Key.
	kyveKeyLifetime = 24 * time.Hour
	// kyveObject is the place of the verification in an event.
	kyveObject = "data.object"
)

// kyveSettings are the fields that a verification has from its session.
var kyveSettings = []string{"template_id", "template_version", "metadata", "redirect_url"}

// kyveReplay is what an Idempotency-Key stands for. Its JSON form is part of the database's format.
type kyveReplay struct {
	Digest string          `json:"digest"`
	Answer json.RawMessage `json:"answer"`
}

func (a *api) createKyveSession(r *http.Request) (reply, error) {
	var settings map[string]json.RawMessage
	if err := read(r, &settings); err != nil {
		return reply{}, err
	}
	key := r.Header.Get("Idempotency-Key")
	if key == "" {
		session, err := a.startKyveSession(settings)
		return reply{http.StatusCreated, session}, err
	}

	a.sessions.Lock()
	defer a.sessions.Unlock()
	memo, digest := "kyve "+digestOf(key), digestOf(settings)
	replay := kyveReplay{Digest: digest}
	found, err := a.store.Recall(memo, &replay)
	if err == nil && !found {
		if replay.Answer, err = a.startKyveSession(settings); err == nil {
			err = a.store.Remember(memo, replay, time.Now().Add(kyveKeyLifetime))
		}
	}
	if err == nil && replay.Digest != digest {
		err = refusal{http.StatusConflict, "this Idempotency-Key was used with another body"}
	}
	return reply{http.StatusCreated, replay.Answer}, err
}

func digestOf(value any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", value)))
}

func (a *api) startKyveSession(settings map[string]json.RawMessage) (json.RawMessage, error) {
	text := func(name string) string { return gjson.ParseBytes(settings[name]).Str }
	// The mock has no templates. Each slug, and the default without one, stands for an id of its own.
	template := cmp.Or(text("template_id"), "tpl_"+digestOf(text("template_slug"))[:12])
	session, err := json.Marshal(map[string]any{
		"template_id": template, "template_version": 1, "metadata": settings["metadata"], "redirect_url": settings["redirect_url"],
	})
	if err != nil {
		return nil, err
	}
	event, _, err := a.dispatcher.Fire(dispatch.Firing{
		Provider: kyve, Spec: sender.EventSpec{Type: "verification.created"}, Fields: kyveSettingsOf(gjson.ParseBytes(session)),
	})
	if err != nil {
		return nil, err
	}
	verification, err := a.kyveVerification(event.Resource)
	if err != nil {
		return nil, err
	}
	return sjson.SetBytes(verification, "sdk_token", rand.Text())
}

// inheritedFromKyveSession returns the settings that a kyve event takes over from the one before it,
// since each carries the whole verification. Other events, and a body of the user's own, take none.
func (a *api) inheritedFromKyveSession(firing dispatch.Firing) ([]dispatch.Field, error) {
	if firing.Body != nil || firing.Spec.Resource == "" {
		return nil, nil
	}
	p, err := a.dispatcher.Providers().Find(firing.Provider)
	if err != nil || p.Name != kyve {
		return nil, err
	}
	earlier, err := a.store.History(kyve, firing.Spec.Resource, 1)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err != nil || !json.Valid(earlier[0].Body) {
		return nil, err
	}
	return kyveSettingsOf(gjson.GetBytes(earlier[0].Body, kyveObject)), nil
}

func kyveSettingsOf(verification gjson.Result) (fields []dispatch.Field) {
	for _, name := range kyveSettings {
		if value := verification.Get(name); value.Type != gjson.Null {
			fields = append(fields, dispatch.Field{Path: kyveObject + "." + name, Value: json.RawMessage(value.Raw)})
		}
	}
	return fields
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
	if object := gjson.Get(resource.Body, kyveObject); object.IsObject() && gjson.Valid(object.Raw) {
		return json.RawMessage(object.Raw), nil
	}
	// The user's own body may hold no such object.
	return json.Marshal(map[string]string{"id": id, "object": "verification", "status": resource.State})
}
