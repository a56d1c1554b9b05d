// Package mockserver assembles the mock providers: a store, a dispatcher that works from it, and the HTTP API over both.
package mockserver

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/hookconform/hookconform/internal/mockserver/api"
	"github.com/hookconform/hookconform/internal/mockserver/dispatch"
	"github.com/hookconform/hookconform/internal/mockserver/guard"
	"github.com/hookconform/hookconform/internal/mockserver/store"
	"github.com/hookconform/hookconform/internal/support/configkey"
)

// DefaultRetain is how many events are kept unless Options say otherwise.
const DefaultRetain = 10_000

const (
	pruneEvery = 10 * time.Second
	// readTimeout frees the connection of a client that is idle, or stops in mid-request.
	readTimeout = time.Minute
	// shutdownGrace is how long running requests get to finish.
	shutdownGrace = 3 * time.Second
)

// Options configure a Server. The zero value plays the built-in providers in real time, in memory.
type Options struct {
	// Data is the path of the SQLite database.
	Data string
	// Retain is how many of the newest events are kept with their log. Pending deliveries are always kept.
	Retain int
	// Profiles are files that describe further providers.
	Profiles []string
	// ProviderOptions are given by provider, then by option.
	ProviderOptions map[string]map[string]string
	// TimeScale divides every retry wait.
	TimeScale float64
	// Stepped stops the clock, so that only the API moves it.
	Stepped bool
	// AllowHTTP lets providers that demand HTTPS deliver to any http:// URL.
	AllowHTTP bool
	// Token, if set, is demanded of every client.
	Token string
	// Network replaces the real resolver and dialler, behind the address guard.
	Network guard.Dialer
	// Logger gets each attempt at level Info, and storage failures at level Error.
	Logger *slog.Logger
	// Wording names these options in advice.
	Wording configkey.Wording
}

// Server is the mock providers. It delivers from New until Close.
type Server struct {
	http.Handler
	store       *store.Store
	dispatcher  *dispatch.Dispatcher
	stopPruning context.CancelFunc
	pruning     sync.WaitGroup
}

// New opens the data and takes up its pending deliveries.
func New(options Options) (*Server, error) {
	providers, err := dispatch.LoadCatalog(options.Profiles, options.ProviderOptions)
	if err != nil {
		return nil, err
	}
	logger := cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	s := &Server{}
	if s.store, err = store.Open(options.Data); err != nil {
		return nil, err
	}
	s.dispatcher, err = dispatch.New(dispatch.Options{
		Store: s.store, Providers: providers, TimeScale: cmp.Or(options.TimeScale, 1), Stepped: options.Stepped,
		AllowHTTP: options.AllowHTTP, Secrets: []string{options.Token}, Network: options.Network, Logger: logger,
		Wording: options.Wording,
	})
	if err != nil {
		return nil, errors.Join(s.store.Blame(err), s.store.Close())
	}
	s.Handler = api.New(s.dispatcher, s.store, options.Token)

	ctx, cancel := context.WithCancel(context.Background())
	s.stopPruning = cancel
	s.pruning.Go(func() { s.prune(ctx, cmp.Or(options.Retain, DefaultRetain), logger) })
	return s, nil
}

// Serve answers on a listener until the context ends, and closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler: s, ReadTimeout: readTimeout,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}

// Close stops delivering and releases the data. What was pending is taken up by the next server on it.
func (s *Server) Close() error {
	s.stopPruning()
	s.pruning.Wait()
	s.dispatcher.Close()
	return s.store.Close()
}

func (s *Server) prune(ctx context.Context, retain int, logger *slog.Logger) {
	for {
		if err := s.store.Prune(retain); err != nil {
			logger.Error("cannot remove old events", "error", err)
		}
		select {
		case <-time.After(pruneEvery):
		case <-ctx.Done():
			return
		}
	}
}
