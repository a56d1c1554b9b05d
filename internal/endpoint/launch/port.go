package launch

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"time"
)

const (
	loopback = "127.0.0.1"
	// These ports lie below those that any system hands out by itself,
	// so none is given to another program while an endpoint restarts.
	firstPort, portCount = 20000, 10000
	portDraws            = 200
)

// port is a TCP port on loopback that is set aside for one replica.
type port struct {
	number int
	// claim is the UDP port of the same number. It keeps other runs off a port on which nothing listens yet.
	claim net.PacketConn
}

func reservePort() (p *port, err error) {
	for range portDraws {
		p = &port{number: firstPort + rand.N(portCount)}
		if p.claim, err = net.ListenPacket("udp", p.address()); err != nil {
			continue
		}
		var listener net.Listener
		if listener, err = net.Listen("tcp", p.address()); err == nil {
			listener.Close()
			return p, nil
		}
		p.release()
	}
	return nil, fmt.Errorf("found no free port for the endpoint: %w", err)
}

func (p *port) release() {
	if p != nil {
		p.claim.Close()
	}
}

func (p *port) address() string {
	return net.JoinHostPort(loopback, strconv.Itoa(p.number))
}

func (p *port) url(path string) string {
	return "http://" + p.address() + "/" + strings.TrimPrefix(path, "/")
}

// awaitClosed proves that a kill reached the server, and not only a program that started it.
func (p *port) awaitClosed(ctx context.Context, timeout time.Duration) error {
	deadline := time.Now().Add(timeout)
	for {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", p.address())
		if err != nil {
			return ctx.Err()
		}
		conn.Close()
		if time.Now().After(deadline) {
			return fmt.Errorf("something still listens on %s after the launched endpoint was killed; launch.cmd must keep the server in the foreground", p.address())
		}
		pause(ctx, readyInterval)
	}
}
