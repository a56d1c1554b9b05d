package serve

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/interop/internal/servertest"
)

func TestACredentialInAURLIsSentButNeverShown(t *testing.T) {
	for name, c := range map[string]struct{ target, credential string }{
		"a token in the query":           {"/hook?s=", "q7Lm2Xv9Rk4Tz8Wb"},
		"a short signature in the query": {"/hook?sig=", "QSIG3434"},
		"a token in the path":            {"/hook/", "p7Lm2Xv9Rk4Tz8Wb"},
		"the signing secret in the path": {"/hook/", "correct-horse"},
	} {
		t.Run(name, func(t *testing.T) {
			var terminal strings.Builder
			mock := start(t, mockserver.Options{Logger: slog.New(slog.NewTextHandler(&terminal, nil))})
			mock.Client = mock.With("x-api-key", "any-key")
			asked := make(chan string, 1)
			receiver := servertest.NewReceiver(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				asked <- r.RequestURI
				w.Header().Set("Content-Location", r.RequestURI)
				fmt.Fprintln(w, "handled", r.RequestURI)
			}))
			target := c.target + c.credential
			shown := mock.Register(object{"provider": "trebol", "url": receiver.URL + target, "secret": "correct-horse"})
			assert.Contains(t, shown.Get("url").Str, receiver.URL+c.target)
			mock.Call("PUT "+trebolWebhook, object{"url": shown.Get("url").Str}, http.StatusOK)
			mock.Fire(object{"provider": "trebol"})
			require.Equal(t, target, <-asked, "sending back the shown URL kept the real one")

			answers := []gjson.Result{shown, mock.Get("/api/endpoints"), mock.Get(trebolWebhooks)}
			for _, unusable := range []string{"ftp://receiver.test", "http://receiver.test", "https://receiver.test:port", "https://re ceiver", "receiver.test"} {
				answers = append(answers, mock.Call("PATCH /api/endpoints/1", object{"url": unusable + target}, http.StatusBadRequest))
			}
			mock.Call("DELETE /api/endpoints/1", nil, http.StatusNoContent)
			answers = append(answers, mock.Get("/api/deliveries"))
			mock.stop()
			require.Contains(t, terminal.String(), "delivered")
			assert.NotContains(t, fmt.Sprint(answers)+terminal.String(), c.credential)
		})
	}
}
