package probe

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/hookconform/hookconform/internal/support/excerpt"
)

const (
	maxIDLength   = 200
	idPunctuation = "_-.:/+=@~"
)

// Preparing turns a caller into a prepare hook, which answers with the id to use for a resource.
func Preparing(call Caller) Caller {
	var owners sync.Map // id → the resource that it was given for
	return func(ctx context.Context, resource string) (string, error) {
		answer, err := call(ctx, resource)
		if err != nil {
			return "", err
		}
		id, err := parseID(answer)
		if err != nil {
			return "", err
		}
		if id == "" {
			return resource, nil
		}
		// Checks that shared a resource would count each other's effects.
		if owner, _ := owners.LoadOrStore(id, resource); owner != resource {
			return "", fmt.Errorf("answered with the id %q for two resources; it must answer with a new id each time, or with none", id)
		}
		return id, nil
	}
}

// parseID returns the id in a prepare hook's answer, or "" unless there plainly is one.
func parseID(answer string) (string, error) {
	answer = trimAnswer(answer)
	fields := objectFields(answer)
	for _, key := range []string{"resource_id", "id"} {
		switch id := scalar(fields[key]); {
		case isID(id):
			return id, nil
		case id != "":
			return "", fmt.Errorf("answered with the id '%s', but an id has at most %d letters, digits and characters of %s",
				excerpt.Start(id), maxIDLength, idPunctuation)
		}
	}
	// The digit sets an id apart from a word such as "ok" or "created".
	if token := scalar([]byte(answer)); isID(token) && strings.ContainsAny(token, "0123456789") {
		return token, nil
	}
	return "", nil
}

func isID(text string) bool {
	if text == "" || len(text) > maxIDLength || strings.Trim(text, idPunctuation) == "" {
		return false
	}
	for _, c := range []byte(text) {
		if !isAlphanumeric(c) && strings.IndexByte(idPunctuation, c) < 0 {
			return false
		}
	}
	return true
}

func isAlphanumeric(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
}
