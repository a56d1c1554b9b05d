package dispatch

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/internal/provider/sender"
)

func TestAProvidersOwnBodyYieldsItsOwnIDsAndState(t *testing.T) {
	catalog, err := LoadCatalog(nil, nil)
	require.NoError(t, err)
	for _, p := range catalog {
		for _, eventType := range p.EventTypes() {
			usual, err := sender.NewEvent(p, sender.EventSpec{Type: eventType})
			require.NoError(t, err)
			own, err := compose(p, Firing{Spec: sender.EventSpec{Type: eventType}, Body: usual.Body})
			require.NoError(t, err)
			assert.Equal(t, []string{usual.Resource, usual.State}, []string{own.Resource, own.State}, "%s %s", p.Name, eventType)
			if p.EventID.Field != "" {
				assert.Equal(t, usual.ID, own.ID, "%s %s", p.Name, eventType)
			}
		}
	}
}

func FuzzSetFields(f *testing.F) {
	for _, seed := range []string{"a", "list.0.b", "list.-1", "list.x", "new.5", "a.b", "*", "#", `\`, ":1", `"`, "list.99999999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, path string) {
		body, err := setFields([]byte(`{"a":1,"list":[{"b":2}]}`), []Field{{Path: path, Value: json.RawMessage(`"mark"`)}})
		if err != nil {
			assert.ErrorAs(t, err, &FieldError{})
			return
		}
		assert.True(t, json.Valid(body), "%s", body)
		assert.Contains(t, string(body), `"mark"`)
	})
}
