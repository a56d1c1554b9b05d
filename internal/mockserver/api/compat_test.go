package api

import (
	"errors"
	"testing"

	"github.com/gorilla/mux"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/dev/keptlist"
)

func TestPromisedRoutesStay(t *testing.T) {
	var routes []string
	err := new(api).router().Walk(func(route *mux.Route, _ *mux.Router, _ []*mux.Route) error {
		path, pathErr := route.GetPathTemplate()
		methods, methodsErr := route.GetMethods()
		for _, method := range methods {
			routes = append(routes, method+" "+path)
		}
		return errors.Join(pathErr, methodsErr)
	})
	require.NoError(t, err)
	keptlist.Hold(t, "routes.txt", routes)
}
