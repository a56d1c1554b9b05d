package demo

import (
	"cmp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hookconform/hookconform/fixtures/receiver"
	"github.com/hookconform/hookconform/harness"
)

func TestEachFaultGetsWhatItNeeds(t *testing.T) {
	deploy := func(fault string) harness.Endpoint {
		all, err := StartAll(nil, Options{Faults: []string{fault}})
		require.NoError(t, err)
		defer all.Close()
		endpoints := all.Endpoints(harness.Endpoint{Only: []string{"nonce"}})
		require.Len(t, endpoints, 1)
		assert.Equal(t, []string{"nonce"}, endpoints[0].Only)
		return endpoints[0]
	}
	tried := map[receiver.Needs]bool{}
	for _, fault := range receiver.Faults() {
		if tried[fault.Needs] {
			continue
		}
		tried[fault.Needs] = true
		needs, e := fault.Needs, deploy(fault.Name)
		assert.Equal(t, cmp.Or(needs.Provider, usualProvider), e.Provider, fault.Name)
		assert.Equal(t, needs.PlainHTTP, strings.HasPrefix(e.URL, "http://"), fault.Name)
		assert.Equal(t, needs.Downstream, e.Effects.Downstream != nil, fault.Name)
		assert.Equal(t, needs.RealTime, e.RealTime, fault.Name)
		assert.Equal(t, needs.AllEvents, len(e.Events) > 0, fault.Name)
	}
}
