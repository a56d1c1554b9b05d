package probe

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/hookconform/hookconform/harness"
)

const (
	// stateHeader lets a call say which status the endpoint now holds for the resource.
	stateHeader = "Hookconform-State"
	// maxCall is how much of a call's body is searched for ids.
	maxCall     = 1 << 20
	callTimeout = 30 * time.Second
	// hangUpGrace lets the news of a caller's death overtake the release of its call.
	hangUpGrace = 2 * time.Second
)

// Downstream is a service for the endpoint to call as its work. It answers any
// request with 200, and counts the answered calls that name each resource.
type Downstream struct {
	listener net.Listener
	server   *http.Server
	calls    journal

	mu      sync.Mutex
	failing map[string]struct{}
	stalls  map[string]*stall
}

type stall struct {
	reached, released chan struct{}
}

// NewDownstream starts the service on an address.
func NewDownstream(address string) (*Downstream, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot host its downstream service: %w", err)
	}
	d := &Downstream{listener: listener, failing: map[string]struct{}{}, stalls: map[string]*stall{}}
	d.calls.newMatcher = func(string) matcher { return stateOfCall }
	d.server = &http.Server{
		Handler:           http.HandlerFunc(d.serve),
		ReadHeaderTimeout: callTimeout,
		ErrorLog:          log.New(io.Discard, "", 0),
	}
	go func() { _ = d.server.Serve(listener) }() // returns on Close
	return d, nil
}

// Address is where the service listens.
func (d *Downstream) Address() *net.TCPAddr {
	return d.listener.Addr().(*net.TCPAddr)
}

// Effect is the probe.
func (d *Downstream) Effect(_ context.Context, resource string) (harness.Effect, error) {
	return d.calls.effect(resource)
}

// Fail makes the next call that names the resource get a 500.
func (d *Downstream) Fail(_ context.Context, resource string) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.failing[resource] = struct{}{}
	return nil
}

// Stall holds the next call that names the resource. reached is closed when that call
// has arrived. It is answered on release, and counts only if its caller is still there.
func (d *Downstream) Stall(resource string) (reached <-chan struct{}, release func()) {
	s := &stall{reached: make(chan struct{}), released: make(chan struct{})}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stalls[resource] = s
	return s.reached, sync.OnceFunc(func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if d.stalls[resource] == s {
			delete(d.stalls, resource)
		}
		close(s.released)
	})
}

// Close stops the service and drops the calls that it holds.
func (d *Downstream) Close() error {
	err := d.server.Close()
	d.listener.Close() // the server may not have taken it over yet
	return err
}

func (d *Downstream) serve(w http.ResponseWriter, r *http.Request) {
	call, err := readCall(w, r)
	if err != nil {
		http.Error(w, "the request is incomplete", http.StatusBadRequest)
		return
	}
	if s, ok := take(&d.mu, d.stalls, call); ok && !s.hold(r.Context()) {
		panic(http.ErrAbortHandler) // returning would answer 200
	}
	if _, ok := take(&d.mu, d.failing, call); ok {
		http.Error(w, "hookconform made this call fail", http.StatusInternalServerError)
		return
	}
	d.calls.add(r.Header.Get(stateHeader) + "\n" + call)
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintln(w, `{"ok":true}`)
}

// stateOfCall reads the first line of what serve has recorded.
func stateOfCall(entry string) (state string, counts bool) {
	state, _, _ = strings.Cut(entry, "\n")
	return state, true
}

// hold reports whether the caller is still waiting once the call is released.
func (s *stall) hold(caller context.Context) bool {
	close(s.reached)
	select {
	case <-s.released:
	case <-caller.Done():
	}
	select {
	case <-time.After(hangUpGrace):
	case <-caller.Done():
	}
	return caller.Err() == nil
}

// take removes and returns the order, if any, for a resource that the call names.
func take[T any](mu *sync.Mutex, orders map[string]T, call string) (order T, ok bool) {
	mu.Lock()
	defer mu.Unlock()
	for resource, order := range orders {
		if names(call, resource) {
			delete(orders, resource)
			return order, true
		}
	}
	return order, false
}

// readCall returns the text in which ids are sought: path, query and body.
func readCall(w http.ResponseWriter, r *http.Request) (string, error) {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(callTimeout)) // always supported by this server
	head, err := io.ReadAll(io.LimitReader(r.Body, maxCall))
	if err != nil {
		return "", err
	}
	// The server notices a hang-up only once the whole body has been read.
	if _, err := io.Copy(io.Discard, r.Body); err != nil {
		return "", err
	}
	_ = control.SetReadDeadline(time.Time{})
	body := string(head)
	if strings.HasPrefix(r.Header.Get("Content-Type"), "application/x-www-form-urlencoded") {
		body = unescape(body)
	}
	return r.URL.Path + "\n" + unescape(r.URL.RawQuery) + "\n" + body, nil
}

func unescape(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}
