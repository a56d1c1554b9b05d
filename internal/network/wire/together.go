package wire

import (
	"cmp"
	"context"
	"sync"
	"time"
)

// maxGathering bounds the wait for every connection to be ready. A server that takes
// one connection at a time cannot accept the second until the first request is complete.
const maxGathering = 2 * time.Second

// Together sends each request on a connection of its own, holding back every last byte
// until all can go at once. Results are in the order of the requests.
// The time-out applies to connecting, and afresh from the moment of release.
func (c *Client) Together(ctx context.Context, requests []*Request, timeout time.Duration) []Result {
	results := make([]Result, len(requests))
	messages := make([]encoded, len(requests))
	for i, r := range requests {
		messages[i], results[i].Err = c.admit(ctx, nil, r)
	}

	var ready, done sync.WaitGroup
	release := make(chan struct{})
	for i, message := range messages {
		if results[i].Err != nil {
			continue
		}
		ready.Add(1)
		done.Go(func() {
			conn, err := c.Open(ctx, timeout)
			if err != nil {
				ready.Done()
				results[i].Err = err
				return
			}
			defer conn.Close()
			results[i].Response, results[i].Err = conn.sendOnRelease(message, ready.Done, release, timeout)
		})
	}

	gathered := make(chan struct{})
	done.Go(func() {
		ready.Wait()
		close(gathered)
	})
	select {
	case <-gathered:
		time.Sleep(min(max(readPause/4, 20*cmp.Or(c.options.ResponseTime, readPause)), readPause))
	case <-time.After(min(timeout/2, c.gathering)):
	}
	close(release)
	done.Wait()
	return results
}

func (c *Conn) sendOnRelease(message encoded, ready func(), release <-chan struct{}, timeout time.Duration) (*Response, error) {
	last := len(message.bytes) - 1
	// A failed write is left for the read to report: the endpoint may have answered early.
	_ = c.Write(message.bytes[:last])
	ready()
	<-release
	c.SetDeadline(time.Now().Add(timeout))
	_ = c.Write(message.bytes[last:])
	response, err := c.read(message.method)
	if err != nil {
		return nil, err
	}
	response.Duration = time.Since(c.lastWrite)
	return response, nil
}
