package fleet

import (
	"context"
	"net/url"
	"strings"

	"golang.org/x/time/rate"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/network/wire"
)

// DefaultRate is the most requests a second to a host off loopback.
const DefaultRate = 20

// limitedHostConcurrency bounds the endpoints tested at once on a host with a rate limit.
// More would finish no sooner, but would take the places of other hosts' endpoints,
// and their signed timestamps would age in the queue.
const limitedHostConcurrency = 4

// host is what the endpoints on one machine share.
type host struct {
	// rate is in requests a second. Zero is no limit, and then wait is nil.
	rate float64
	wait func(context.Context) error
	// running is touched only by the goroutine that starts the jobs.
	running int
}

func (h *host) hasRoom() bool {
	return h.wait == nil || h.running < limitedHostConcurrency
}

// assignHosts gives each member its host. A host's rate is the lowest that its endpoints state.
func assignHosts(members []*member) {
	hosts := map[hostKey]*host{}
	for _, m := range members {
		key := keyOf(m.endpoint)
		if hosts[key] == nil {
			hosts[key] = &host{}
		}
		m.host = hosts[key]
		if stated := m.endpoint.Rate; stated > 0 && (m.host.rate == 0 || stated < m.host.rate) {
			m.host.rate = stated
		}
	}
	for key, h := range hosts {
		if h.rate == 0 && key.remote {
			h.rate = DefaultRate
		}
		if h.rate > 0 {
			h.wait = rate.NewLimiter(rate.Limit(h.rate), 1).Wait
		}
	}
}

type hostKey struct {
	name   string
	remote bool
}

// keyOf takes all ports of a remote machine as one host, and each local server as its own.
func keyOf(endpoint harness.Endpoint) hostKey {
	address, err := url.Parse(endpoint.URL)
	switch {
	case err != nil || address.Host == "":
		return hostKey{name: "launched " + endpoint.Name}
	case wire.IsLoopback(address.Hostname()):
		return hostKey{name: address.Host}
	}
	return hostKey{name: strings.TrimSuffix(strings.ToLower(address.Hostname()), "."), remote: true}
}
