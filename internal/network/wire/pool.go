package wire

import (
	"sync"
	"time"
)

// maxIdle is below the keep-alive time of common servers (Gunicorn's 2 s is the shortest),
// so that a request is seldom written to a connection that is about to be closed.
const maxIdle = time.Second

// pool holds idle connections, the most recently used last.
type pool struct {
	maxIdle time.Duration

	mu     sync.Mutex
	conns  []idleConn
	closed bool
}

type idleConn struct {
	*Conn
	since time.Time
}

// take returns nil when there is no fresh connection.
func (p *pool) take(now time.Time) *Conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.conns) > 0 && now.Sub(p.conns[0].since) > p.maxIdle {
		p.conns[0].Close()
		p.conns = p.conns[1:]
	}
	if len(p.conns) == 0 {
		return nil
	}
	newest := p.conns[len(p.conns)-1]
	p.conns = p.conns[:len(p.conns)-1]
	return newest.Conn
}

func (p *pool) put(conn *Conn, now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		conn.Close()
		return
	}
	p.conns = append(p.conns, idleConn{Conn: conn, since: now})
}

func (p *pool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		conn.Close()
	}
	p.conns, p.closed = nil, true
}
