package testkit

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// SignedByStripe reports whether Stripe's library would accept a body with this Stripe-Signature header.
// It shares no code with the signer, and interop/sdks holds it against the library.
func SignedByStripe(body []byte, header, secret string) bool {
	const tolerance = 5 * time.Minute
	var (
		seconds    int64
		signatures []string
	)
	for field := range strings.SplitSeq(header, ",") {
		if strings.Count(field, "=") != 1 {
			return false
		}
		switch name, value, _ := strings.Cut(field, "="); name {
		case "t":
			var err error
			if seconds, err = strconv.ParseInt(value, 10, 64); err != nil {
				return false
			}
		case "v1":
			signatures = append(signatures, strings.ToLower(value))
		}
	}
	mac := hmac.New(sha256.New, []byte(secret))
	fmt.Fprintf(mac, "%d.%s", seconds, body)
	return time.Since(time.Unix(seconds, 0)) <= tolerance && slices.Contains(signatures, hex.EncodeToString(mac.Sum(nil)))
}
