// Package probe sees what an endpoint did about a resource, and asks things of it through hooks.
package probe

import (
	"context"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/harness"
)

// placeholder stands for the resource id in URLs and log patterns.
const placeholder = "{resource_id}"

// Func tells how often the endpoint's work ran for a resource. It is safe for concurrent use.
// An error reads as a predicate, such as "answered 500", to which the caller adds the subject.
type Func func(ctx context.Context, resource string) (harness.Effect, error)

// Caller is a URL, command or function that answers with text about a resource.
// Its errors read like those of a Func.
type Caller func(ctx context.Context, resource string) (string, error)

// Counting turns a caller into a probe.
func Counting(call Caller) Func {
	return func(ctx context.Context, resource string) (harness.Effect, error) {
		answer, err := call(ctx, resource)
		if err != nil {
			return harness.Effect{}, err
		}
		return parseEffect(answer)
	}
}

// within bounds a call. Its context's cause says that it was the limit that ended it.
func within(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("did not answer within %s", limit))
}

// causeOr prefers the reason why ctx ended to the error that its end provoked.
func causeOr(ctx context.Context, err error) error {
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		<-ctx.Done() // a socket can notice the deadline first
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}
