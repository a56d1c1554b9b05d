package probe

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hookconform/hookconform/harness"
)

// Function returns a probe over the user's Go function.
func Function(count Func, timeout time.Duration) Func {
	guarded := Guard(count, timeout)
	return func(ctx context.Context, resource string) (harness.Effect, error) {
		effect, err := guarded(ctx, resource)
		if err == nil && effect.Count < 0 {
			return harness.Effect{}, fmt.Errorf("returned the count %d, which is negative", effect.Count)
		}
		return effect, err
	}
}

// Guard turns a hang or a panic in the user's Go function into an error.
func Guard[T any](call func(context.Context, string) (T, error), timeout time.Duration) func(context.Context, string) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	return func(ctx context.Context, resource string) (T, error) {
		ctx, cancel := within(ctx, timeout)
		defer cancel()
		done := make(chan outcome, 1)
		go func() {
			result := outcome{err: errors.New("ended its goroutine, as t.FailNow does")}
			defer func() {
				if cause := recover(); cause != nil {
					result.err = fmt.Errorf("panicked: %v", cause)
				}
				done <- result
			}()
			if result.value, result.err = call(ctx, resource); result.err != nil {
				result.err = causeOr(ctx, fmt.Errorf("failed: %w", result.err))
			}
		}()
		select {
		case result := <-done:
			return result.value, result.err
		case <-ctx.Done():
			var none T
			return none, context.Cause(ctx)
		}
	}
}
