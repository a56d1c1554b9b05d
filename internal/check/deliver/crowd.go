package deliver

import (
	"context"
	"sync"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/network/wire"
)

// Together sends deliveries on connections of their own, and releases their last bytes at the same instant.
func (c *Courier) Together(ctx context.Context, all []Delivery) (Answers, error) {
	answers, done, err := c.gather(ctx, all)
	if err != nil {
		return nil, err
	}
	defer done()
	byClient := map[*wire.Client]Answers{}
	for _, a := range answers {
		byClient[a.Client] = append(byClient[a.Client], a)
	}
	var sending sync.WaitGroup
	for client, group := range byClient {
		sending.Go(func() { c.release(ctx, client, group) })
	}
	sending.Wait()
	if connected := answers.Where(func(a *Answer) bool { return !wire.IsConnectFailure(a.Err) }); len(connected) < 2 {
		return nil, outcome.Undecided("The endpoint took no two connections at once: %s.", Blame(answers...))
	}
	return answers, ctx.Err()
}

func (c *Courier) release(ctx context.Context, client *wire.Client, group Answers) {
	requests := make([]*wire.Request, len(group))
	for i, a := range group {
		requests[i] = a.Request
	}
	client = c.line.Direct(client)
	for i, result := range client.Together(ctx, requests, c.line.options.Profile.Delivery.Timeout) {
		group[i].Response, group[i].Err = result.Response, result.Err
		c.follow(ctx, group[i], client)
		c.complete(group[i])
	}
}

// Burst starts deliveries side by side, as a provider sends its backlog.
func (c *Courier) Burst(ctx context.Context, all []Delivery) (Answers, error) {
	answers, done, err := c.gather(ctx, all)
	if err != nil {
		return nil, err
	}
	defer done()
	var sending sync.WaitGroup
	for _, a := range answers {
		sending.Go(func() { c.perform(ctx, a) })
	}
	sending.Wait()
	return answers, ctx.Err()
}

// gather waits until nothing else is in flight, and composes a crowd of deliveries that have no variation.
func (c *Courier) gather(ctx context.Context, all []Delivery) (answers Answers, done func(), err error) {
	if done, err = c.line.options.Gate.AdmitAlone(ctx, len(all)); err != nil {
		return nil, nil, err
	}
	for _, d := range all {
		a := c.compose(d)
		a.crowded = true
		answers = append(answers, a)
	}
	return answers, done, nil
}
