package script

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/hookconform/hookconform/internal/check/deliver"
	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// Order is how Reorder arranges events.
type Order int

// The orders.
const (
	OldestFirst Order = iota
	NewestFirst
	// AnyOrder delivers each event once in every order or, if those are too many, in a seeded sample of them.
	AnyOrder
	// RaggedOrder has fewer of those orders, and others in which an event comes twice or the newest never comes.
	RaggedOrder
)

const (
	// AnyOrder tries all orders of up to allOrdersUpTo events, and as many as those of more.
	allOrdersUpTo, sampledOrders = 4, 24
	// RaggedOrder tries all orders of up to raggedUpTo events, and seededRepeats orders with a duplicate.
	raggedUpTo, seededRepeats = 3, 3
)

// Reorder delivers events by the times at which they happened. Each order after the first is played on fresh events.
type Reorder struct {
	Events Ref
	Order  Order
}

// Perform puts the focus on the events that were delivered, in all orders.
func (r Reorder) Perform(ctx context.Context, s *Stage) error {
	events, err := s.Take(r.Events)
	if err != nil {
		return err
	}
	if events = byAge(events); len(events) == 0 {
		return ErrNothingSent
	}
	orders := r.Order.of(len(events), s.Random)
	err = inTakes(ctx, s, events, len(orders), func(take int, cast []*deliver.Event) error { return play(ctx, s, cast, orders[take]) })
	s.Focus = s.Answers.Events()
	return err
}

// of lists the orders of n events, each as indexes from the oldest.
func (o Order) of(n int, random *rand.Rand) (orders [][]int) {
	forward, backward := UpTo(n-1), UpTo(n-1)
	slices.Reverse(backward)
	switch {
	case o == OldestFirst:
		return [][]int{forward}
	case o == NewestFirst:
		return [][]int{backward}
	case o == AnyOrder && n <= allOrdersUpTo:
		return combin.Permutations(n, n)
	case o == AnyOrder:
		for orders = [][]int{forward, backward}; len(orders) < sampledOrders; {
			orders = append(orders, random.Perm(n))
		}
		return orders
	}
	if orders = [][]int{backward}; n <= raggedUpTo {
		orders = combin.Permutations(n, n)
	}
	// These never reach the final status, which may be the only one that the endpoint guards.
	for newest := 1; newest < n-1; newest++ {
		orders = append(orders, append(UpTo(newest-2), newest, newest-1))
	}
	orders = append(orders, append(forward, 0))
	for range seededRepeats {
		order := append(UpTo(n-1), random.IntN(n))
		random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		orders = append(orders, order)
	}
	return orders
}

// UpTo is the order in which events happened, from the first to the one at an index.
func UpTo(last int) (order []int) {
	for i := range last + 1 {
		order = append(order, i)
	}
	return order
}

func play(ctx context.Context, s *Stage, events []*deliver.Event, order []int) error {
	s.Answers = nil
	for _, i := range order {
		if err := s.SendAlso(ctx, s.attempt(events[i])); err != nil {
			return err
		}
	}
	if err := s.RequireHeard(s.Answers...); err != nil {
		return err
	}
	return catchUp(ctx, s)
}

// catchUp retries, oldest first, the latest genuine events that were told to come back, and puts the retry's answer
// in place of theirs. An outdated one may be refused for good, so only the newest about a resource is retried for long.
func catchUp(ctx context.Context, s *Stage) error {
	events := byAge(s.Answers.Where(func(a *deliver.Answer) bool { return a.Class == variation.Harmless }).Events())
	for i, e := range events {
		isNewest := !slices.ContainsFunc(events[i+1:], func(later *deliver.Event) bool { return later.Trail == e.Trail })
		for tries := 0; !s.Courier.HasEnded(e) && (tries == 0 || isNewest && tries < pace.QuickRetries); tries++ {
			retry, err := s.Courier.Send(ctx, s.attempt(e))
			if err != nil {
				return err
			}
			if err := s.RequireHeard(retry); err != nil {
				return err
			}
			if retry.Passing() && isNewest {
				return outcome.Undecided("The newest event was not acknowledged: %s.", deliver.Blame(retry)).Chance()
			}
			s.Answers = append(s.Answers.Where(func(a *deliver.Answer) bool { return a.Event != e }), retry)
		}
	}
	return nil
}
