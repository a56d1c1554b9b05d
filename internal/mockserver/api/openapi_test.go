package api

import (
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/gorilla/mux"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
)

// The shapes of requests and answers are checked in interop/serve, by every test that calls the API.

type document struct {
	Paths      map[string]map[string]any
	Components struct {
		Schemas map[string]struct{ Properties map[string]any }
	}
}

func loadDocument(t *testing.T) (described document) {
	t.Helper()
	require.NoError(t, yaml.Unmarshal([]byte(OpenAPI), &described))
	return described
}

func TestOpenAPIListsExactlyTheRoutes(t *testing.T) {
	var routed, described []string
	pattern := regexp.MustCompile(`:[^}]*}`)
	err := new(api).router().Walk(func(route *mux.Route, _ *mux.Router, _ []*mux.Route) error {
		path, err := route.GetPathTemplate()
		require.NoError(t, err)
		methods, err := route.GetMethods()
		for _, method := range methods {
			routed = append(routed, strings.ToLower(method)+" "+pattern.ReplaceAllString(path, "}"))
		}
		return err
	})
	require.NoError(t, err)

	for path, item := range loadDocument(t).Paths {
		delete(item, "parameters")
		for method := range item {
			described = append(described, method+" "+path)
		}
	}
	require.NotEmpty(t, routed)
	assert.ElementsMatch(t, routed, described)
}

func TestOpenAPIListsExactlyTheFields(t *testing.T) {
	schemas := loadDocument(t).Components.Schemas
	for name, value := range map[string]any{
		"EndpointInput": endpointInput{}, "Endpoint": endpointView{}, "Faults": faultsView{}, "Provider": providerView{},
		"EventInput": eventInput{}, "Event": eventView{}, "Resource": resourceView{}, "Clock": clockView{},
		"Delivery": deliveryView{}, "Attempt": attemptView{}, "TrebolInput": trebolInput{}, "TrebolWebhook": trebolView{},
	} {
		var fields, described []string
		for field := range reflect.TypeOf(value).Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			fields = append(fields, key)
		}
		for key := range schemas[name].Properties {
			described = append(described, key)
		}
		assert.ElementsMatch(t, fields, described, name)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{``, `null`, `{`, `[]`, `{"faults":{"drop":"x"}}`, `{"tls":{"cA":1}}`, "\xff\xfe{\x00}\x00", `{"url":"a"} 1`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		for _, into := range []any{&endpointInput{}, &eventInput{}} {
			if err := decode(raw, into); err != nil {
				assert.ErrorAs(t, err, &dispatch.FieldError{}, "bad input is never a server error")
			}
		}
	})
}
