package deliver

import (
	"context"
	"time"

	"github.com/hookconform/hookconform/internal/check/outcome"
	"github.com/hookconform/hookconform/internal/check/pace"
	"github.com/hookconform/hookconform/internal/network/wire"
)

// floodTime lets 48 MiB cross a link of 8 Mbit/s.
const floodTime = time.Minute

// Held is a request whose connection is still open.
type Held struct {
	*wire.Conn
	answer  *Answer
	courier *Courier
}

// Hold sends the head and a share of the body, and leaves the connection for the caller to close.
func (c *Courier) Hold(ctx context.Context, d Delivery, share float64) (*Held, error) {
	done, err := c.line.options.Gate.Admit(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	a := c.compose(d)
	conn, err := c.line.Direct(a.Client).Hold(ctx, a.Request, int(share*float64(len(a.Request.Body))), a.Draft.Profile.Delivery.Timeout)
	if err != nil {
		a.Err = err
		c.complete(a)
		return nil, outcome.Undecided("The request could not be begun: %s.", Blame(a)).Chance()
	}
	return &Held{Conn: conn, answer: a, courier: c}, nil
}

// Answer reads what the endpoint has answered, or waits for that as long as the provider would.
func (h *Held) Answer(ctx context.Context) *Answer {
	a := h.answer
	h.SetDeadline(time.Now().Add(a.Draft.Profile.Delivery.Timeout))
	a.Response, a.Err = h.ReadResponse()
	h.courier.follow(ctx, a, h.courier.line.Direct(a.Client))
	h.courier.complete(a)
	return a
}

// Flood pads a delivery's body to a size, and tries again after a failure that may have nothing to do with that.
func (c *Courier) Flood(ctx context.Context, d Delivery, mebibytes int, chunked bool) (*Answer, error) {
	for ; ; d.tries++ {
		done, err := c.line.options.Gate.Admit(ctx)
		if err != nil {
			return nil, err
		}
		a := c.compose(d)
		a.Request.Chunked = chunked
		a.Response, a.CutOff, a.Err = c.line.Direct(a.Client).Flood(ctx, a.Request, mebibytes, floodTime)
		c.complete(a)
		done()
		if !a.CutOff || a.Response == nil || !a.Passing() || d.tries == pace.QuickRetries {
			return a, ctx.Err()
		}
	}
}
