package mockproviders_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"

	"github.com/hookconform/hookconform/mockproviders"
)

// handler stands for the code under test. A real one would verify with Stripe's library, which also checks the time.
var handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	timestamp, signature, _ := strings.Cut(strings.TrimPrefix(r.Header.Get("Stripe-Signature"), "t="), ",v1=")
	mac := hmac.New(sha256.New, []byte("whsec_test"))
	fmt.Fprintf(mac, "%s.%s", timestamp, body)
	var event struct {
		Type string
		Data struct{ Object struct{ ID string } }
	}
	if !hmac.Equal([]byte(signature), hex.AppendEncode(nil, mac.Sum(nil))) || json.Unmarshal(body, &event) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	fmt.Println("handled", event.Type, event.Data.Object.ID)
})

func Example() {
	stripe := mockproviders.Must(mockproviders.New("stripe", "whsec_test"))
	request := mockproviders.Must(stripe.Request("/webhook", mockproviders.Event{Type: "invoice.paid", Resource: "in_42"}))
	handler.ServeHTTP(httptest.NewRecorder(), request)
	// Output: handled invoice.paid in_42
}

func ExampleProvider_Forge() {
	stripe := mockproviders.Must(mockproviders.New("stripe", "whsec_test"))
	for _, defect := range []string{"no-signature", "wrong-key", "changed-body"} {
		recorder := httptest.NewRecorder()
		handler.ServeHTTP(recorder, mockproviders.Must(stripe.Forge("/webhook", mockproviders.Event{}, defect)))
		fmt.Println(defect, recorder.Code)
	}
	// Output:
	// no-signature 400
	// wrong-key 400
	// changed-body 400
}

// A filled-in event stays the same event however often it is sent.
func ExampleProvider_Event() {
	kyve := mockproviders.Must(mockproviders.New("kyve", "secret"))
	event := mockproviders.Must(kyve.Event(mockproviders.Event{}))
	for range 2 {
		request := mockproviders.Must(kyve.Request("/webhook", event))
		fmt.Println(request.Header.Get("KYC-Event-Id") == event.ID)
	}
	// Output:
	// true
	// true
}

func ExampleProvider_Deliver() {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if requests.Add(1) < 3 {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}))
	defer server.Close()

	trebol := mockproviders.Must(mockproviders.New("trebol", "whsec_test"))
	for _, attempt := range mockproviders.Must(trebol.Deliver(context.Background(), server.URL, mockproviders.Event{})) {
		fmt.Println(attempt.After, attempt.Status, attempt.Acknowledged)
	}
	// Output:
	// 0s 503 false
	// 30s 503 false
	// 1m30s 200 true
}
