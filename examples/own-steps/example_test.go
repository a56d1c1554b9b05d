// This example adds two steps to the vocabulary. Run it with: go test -v ./examples/own-steps
package ownsteps_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/cucumber/godog"

	"github.com/hookconform/hookconform/conformance"
	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/steps"
)

// defineSteps is an ordinary godog scenario initializer.
func (s *shop) defineSteps(scenario *godog.ScenarioContext) {
	scenario.Given(`^a payment of (\d+) euros$`, aPayment)
	scenario.Then(`^the warehouse has (\d+) parcels? for each order$`, s.expectParcels)
}

// aPayment gives a name in the shop's own words to two built-in sentences.
func aPayment(ctx context.Context, euros int) error {
	return steps.Current(ctx).Do(ctx, "a new event", fmt.Sprintf(`its field "data.amount" is %d`, euros*100))
}

// expectParcels looks at something that the effect probe knows nothing of.
func (s *shop) expectParcels(ctx context.Context, want int) error {
	payments, err := steps.Current(ctx).Events("")
	if err != nil {
		return err
	}
	for _, payment := range payments {
		if got := s.parcelsFor(payment.Resource); got != want {
			return steps.Failed(fmt.Sprintf("%d for each order.", want), fmt.Sprintf("The order %s has %d parcels.", payment.Resource, got))
		}
	}
	return nil
}

func Example() {
	app := newShop()
	server := httptest.NewServer(app)
	defer server.Close()

	config := harness.Config{
		Features: []string{"features"},
		Endpoints: []harness.Endpoint{{
			Provider: "standard", URL: server.URL, Secret: secret, Only: []string{"shop"},
			Effects: harness.Effects{Func: app.effects},
		}},
	}
	result, err := conformance.RunWithSteps(context.Background(), config, app.defineSteps)
	if err != nil {
		log.Print(err)
		return
	}
	for _, check := range result.Endpoints[0].Checks {
		if check.Custom {
			fmt.Println(check.ID, check.Status, "-", check.Message)
		}
	}
	// Output:
	// shop.ships-once pass - It holds that the warehouse has 1 parcel for each order.
	// shop.no-free-parcels pass - 1 delivery got a 4xx status. It holds that the warehouse has 0 parcels for each order.
}
