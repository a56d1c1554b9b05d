// Package api is the mock server's HTTP interface: the control API and the providers' own APIs.
package api

import (
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/gorilla/mux"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/page"
	"github.com/hookconform/hookconform/internal/mockserver/store"
)

// OpenAPI describes every route, in YAML.
//
//go:embed openapi.yaml
var OpenAPI string

type api struct {
	dispatcher *dispatch.Dispatcher
	store      *store.Store
	// token is empty when none is demanded.
	token string
	// sessions lets one of kyve's idempotent requests run at a time.
	sessions sync.Mutex
}

// New returns the server's handler. With a token, every route that reads or changes anything demands it.
func New(dispatcher *dispatch.Dispatcher, data *store.Store, token string) http.Handler {
	a := &api{dispatcher: dispatcher, store: data, token: token}
	return a.refuseOtherSites(a.router())
}

func (a *api) router() *mux.Router {
	router := mux.NewRouter()
	router.NotFoundHandler = handler(func(r *http.Request) (reply, error) {
		return reply{}, refusal{http.StatusNotFound, fmt.Sprintf("there is no route %.100q; /openapi.yaml lists them", r.URL.Path)}
	})
	router.MethodNotAllowedHandler = handler(func(r *http.Request) (reply, error) {
		return reply{}, refusal{http.StatusMethodNotAllowed, fmt.Sprintf("this route does not take %.20s; /openapi.yaml lists its methods", r.Method)}
	})

	const get, post, put, patch, del = http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete
	const trebolKey, kyveKey = trebolKeyHeader + ": KEY", "Authorization: Bearer KEY"
	router.Handle("/", page.Handler()).Methods(get)
	router.Handle("/assets/{file}", page.Handler()).Methods(get)
	router.Handle("/healthz", handler(a.health)).Methods(get)
	router.HandleFunc("/openapi.yaml", serveOpenAPI).Methods(get)

	for _, route := range []struct {
		method, path string
		handle       handler
	}{
		{post, "/api/events", a.fireEvent},
		{get, "/api/providers", a.listProviders},
		{get, "/api/endpoints", a.listEndpoints},
		{post, "/api/endpoints", a.createEndpoint},
		{get, "/api/endpoints/{id}", a.getEndpoint},
		{patch, "/api/endpoints/{id}", a.updateEndpoint},
		{put, "/api/endpoints/{id}", a.updateEndpoint},
		{del, "/api/endpoints/{id}", a.deleteEndpoint},
		{post, "/api/endpoints/{id}/rotate", a.rotateSecret},
		{post, "/api/endpoints/{id}/handshake", a.sendHandshake},
		{get, "/api/deliveries", a.listDeliveries},
		{get, "/api/deliveries/{id}", a.getDelivery},
		{post, "/api/deliveries/{id}/resend", a.resendDelivery},
		{get, "/api/resources/{provider}/{id:.+}", a.getResource},
		{get, "/api/clock", a.getClock},
		{post, "/api/clock/advance", a.advanceClock},

		{post, "/trebol/v2/webhooks", needsKey(trebolKey, a.createTrebolWebhook)},
		{get, "/trebol/v2/webhooks", needsKey(trebolKey, a.listTrebolWebhooks)},
		{get, "/trebol/v2/webhooks/{id}", needsKey(trebolKey, a.getTrebolWebhook)},
		{put, "/trebol/v2/webhooks/{id}", needsKey(trebolKey, a.updateTrebolWebhook)},
		{del, "/trebol/v2/webhooks/{id}", needsKey(trebolKey, a.deleteTrebolWebhook)},

		{post, "/kyve/v1/sessions", needsKey(kyveKey, a.createKyveSession)},
		{get, "/kyve/v1/verifications/{id}", a.getKyveVerification},
	} {
		router.Handle(route.path, a.needsToken(route.handle)).Methods(route.method)
	}
	return router
}

// providerOf returns the first segment of a request's path, which names the provider if the route is one's own.
func providerOf(r *http.Request) string {
	first, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	return first
}

func (a *api) health(*http.Request) (reply, error) {
	if err := a.store.CheckWritable(); err != nil {
		return reply{}, refusal{http.StatusServiceUnavailable, "events cannot be stored: " + err.Error()}
	}
	return reply{http.StatusOK, map[string]string{"status": "ok"}}, nil
}

func serveOpenAPI(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	_, _ = io.WriteString(w, OpenAPI) // a client that has left needs no answer
}
