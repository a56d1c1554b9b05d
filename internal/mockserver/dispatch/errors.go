package dispatch

import (
	"fmt"

	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// The server's settings that advice names.
const (
	ProfileKey   configkey.Key = "profile"
	AllowHTTPKey configkey.Key = "allow_http"
)

// FieldError is input that cannot be used. It never quotes a credential.
type FieldError struct {
	// Field is the input's name in the API. It is empty if no one field is to blame.
	Field string
	Cause string
}

func (e FieldError) Error() string {
	if e.Field == "" {
		return e.Cause
	}
	return e.Field + ": " + e.Cause
}

// Invalid returns a FieldError.
func Invalid(field, format string, args ...any) error {
	return FieldError{Field: field, Cause: fmt.Sprintf(format, args...)}
}

func noEndpoint(id int64) error { return fmt.Errorf("endpoint %d was %w", id, store.ErrNotFound) }
