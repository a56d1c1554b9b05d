package timing

import (
	"context"
	"time"

	"golang.org/x/time/rate"

	"github.com/hookconform/hookconform/internal/network/wire"
)

// An endpoint that closes every connection must not use up the local ports.
// macOS has the fewest: about 16,000, each held for 30 s after use.
const (
	dialBurst      = 8000
	dialsPerSecond = 250
)

// link times requests on one connection, and replaces it when the endpoint closes it.
type link struct {
	client  *wire.Client
	timeout time.Duration
	wait    func(context.Context) error
	dials   *rate.Limiter
	conn    *wire.Conn
	spin    bool
}

// answer is a response's status and the time to its first byte.
type answer struct {
	status int
	took   time.Duration
}

func newLink(subject Subject, timeout time.Duration) *link {
	return &link{client: subject.Client, timeout: timeout, wait: subject.Wait, dials: rate.NewLimiter(dialsPerSecond, dialBurst)}
}

// send delivers one encoded request. If a connection that has been used before
// turns out to be closed, the request goes again on a new one.
func (l *link) send(ctx context.Context, request []byte) (answer, error) {
	if l.wait != nil {
		if err := l.wait(ctx); err != nil {
			return answer{}, err
		}
	}
	if l.conn != nil {
		got, err := l.exchange(request)
		if err == nil || wire.IsTimeout(err) {
			return got, err
		}
	}
	if err := l.open(ctx); err != nil {
		return answer{}, err
	}
	return l.exchange(request)
}

func (l *link) open(ctx context.Context) error {
	if err := l.dials.Wait(ctx); err != nil {
		return err
	}
	var err error
	l.conn, err = l.client.Open(ctx, l.timeout)
	return err
}

func (l *link) exchange(request []byte) (answer, error) {
	l.conn.SetDeadline(time.Now().Add(l.timeout))
	start := time.Now()
	err := l.conn.Write(request)
	if err == nil {
		if l.spin {
			l.conn.Spin(spinLimit)
		}
		err = l.conn.AwaitByte()
	}
	took := time.Since(start)

	var response *wire.Response
	if err == nil {
		response, err = l.conn.ReadResponse()
	}
	if err != nil {
		l.close()
		return answer{}, err
	}
	if !l.conn.Reusable() {
		l.close()
	}
	return answer{status: response.Status, took: took}, nil
}

func (l *link) close() {
	if l.conn != nil {
		l.conn.Close()
		l.conn = nil
	}
}
