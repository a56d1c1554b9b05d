package session

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/hookconform/hookconform/internal/provider/sender"
	"github.com/hookconform/hookconform/internal/provider/variation"
)

// floodMiB are the sizes that are tried. The first spares most endpoints the second,
// which is above any limit that a provider's events call for, with the sockets' buffers on top.
var floodMiB = []int{4, 48}

// floodTime lets the larger size cross a link of 8 Mbit/s.
const floodTime = time.Minute

// ExpectSizeLimit sends forgeries of growing size, with a length and in chunks. The status alone shows
// little, since an endpoint that reads everything also refuses them in the end.
func (c *Case) ExpectSizeLimit(ctx context.Context) error {
	if err := c.expectCutOff(ctx, "with its length", false); err != nil {
		return err
	}
	if err := c.expectCutOff(ctx, "in chunks", true); err != nil {
		return err
	}
	if _, err := c.control(ctx); err != nil {
		return err
	}
	if cause := c.mayAcceptEverything(); cause != nil {
		return cause
	}
	return nil
}

func (c *Case) expectCutOff(ctx context.Context, framing string, chunked bool) (err error) {
	var a *answer
	for _, size := range floodMiB {
		var cutOff bool
		if a, cutOff, err = c.flood(ctx, fmt.Sprintf("a forgery of %d MiB, sent %s", size, framing), size, chunked); err != nil {
			return err
		}
		if err := requireHeard([]*answer{a}); err != nil {
			return err
		}
		// Some frameworks discard the rest before they answer 413, and a proxy reports a closed connection as 502.
		if cutOff || a.status() == http.StatusRequestEntityTooLarge || a.status() == http.StatusBadGateway {
			c.found("The endpoint stopped %s.", a)
			return nil
		}
	}
	return failed("The endpoint answers 413, or stops reading before the end.", "The endpoint read the whole of %s.", blame(a))
}

// flood tries again after a failure that may have nothing to do with the size.
func (c *Case) flood(ctx context.Context, label string, mebibytes int, chunked bool) (a *answer, cutOff bool, err error) {
	e, err := c.newEvent(ctx, sender.EventSpec{})
	if err != nil {
		return nil, false, err
	}
	for tries := 0; ; tries++ {
		done, err := c.traffic.admit(ctx)
		if err != nil {
			return nil, false, err
		}
		a = c.compose(delivery{label: label, event: e, build: variation.WrongKey, class: variation.Detour, tries: tries})
		a.request.Chunked = chunked
		a.response, cutOff, a.err = c.direct(a.client).Flood(ctx, a.request, mebibytes, floodTime)
		c.complete(a)
		done()
		if !cutOff || a.response == nil || !a.passing() || tries == quickRetries {
			return a, cutOff, ctx.Err()
		}
	}
}
