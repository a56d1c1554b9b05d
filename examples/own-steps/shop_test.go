package ownsteps_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"

	"github.com/hookconform/hookconform/harness"
)

var (
	key    = []byte("the shop's signing key")
	secret = "whsec_" + base64.StdEncoding.EncodeToString(key)
)

// shop receives payments as Standard Webhooks. For each it books the money and ships a parcel.
type shop struct {
	mu                sync.Mutex
	seen              map[string]bool
	bookings, parcels map[string]int
}

func newShop() *shop {
	return &shop{seen: map[string]bool{}, bookings: map[string]int{}, parcels: map[string]int{}}
}

func (s *shop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	id, mac := r.Header.Get("Webhook-Id"), hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%s.%s", id, r.Header.Get("Webhook-Timestamp"), body)
	if err != nil || !hmac.Equal([]byte(r.Header.Get("Webhook-Signature")), []byte("v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))) {
		http.Error(w, "bad signature", http.StatusUnauthorized)
		return
	}
	var payment struct{ Data struct{ ID string } }
	if err := json.Unmarshal(body, &payment); err != nil {
		http.Error(w, "bad JSON", http.StatusBadRequest)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.seen[id] {
		s.seen[id] = true
		s.bookings[payment.Data.ID]++
		s.parcels[payment.Data.ID]++
	}
}

// effects is the probe. It counts the bookings.
func (s *shop) effects(_ context.Context, order string) (harness.Effect, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return harness.Effect{Count: s.bookings[order]}, nil
}

func (s *shop) parcelsFor(order string) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.parcels[order]
}
