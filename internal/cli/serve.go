package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/mockserver"
	"github.com/hookconform/hookconform/internal/provider/profile"
)

const serveAddress = "127.0.0.1:8025"

const serveDescription = `Serve stands in for the real providers while you develop. It signs events,
delivers them to your endpoints, and retries on each provider's schedule.

Register endpoints and fire events on the web page at /, or through the API that
/openapi.yaml describes. If other machines can reach the server, it needs a
token that every client must send. Give it in --token-file or in the variable
` + mockserver.TokenVariable + `.`

type serveFlags struct {
	mockserver.Options
	listen          string
	tokenFile       string
	providerOptions []string
	verbose         bool
}

func newServeCommand() *cobra.Command {
	var flags serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run mock providers that sign and retry as the real ones do",
		Long:  serveDescription,
		Example: `  hookconform serve
  hookconform serve --time-scale 60 --data mock.db`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.serve(cmd) },
	}
	cmd.AddCommand(newServePingCommand())
	set := cmd.Flags()
	set.StringVar(&flags.listen, "listen", serveAddress, "`address` to listen on")
	set.StringVar(&flags.Data, "data", "", "SQLite `file` that keeps endpoints, retries and the log (default: in memory)")
	set.IntVar(&flags.Retain, "retain", mockserver.DefaultRetain, "keep the log of the newest `N` events")
	set.Float64Var(&flags.TimeScale, "time-scale", 1, "divide every retry wait by `N`")
	set.BoolVar(&flags.Stepped, "stepped", false, "stop the clock, so that a retry waits until POST /api/clock/advance moves it")
	set.StringArrayVar(&flags.Profiles, "profile", nil, "also play the provider in this profile `file` (repeatable)")
	set.StringArrayVar(&flags.providerOptions, "provider-options", nil, "set a profile's option, as `PROVIDER.OPTION=VALUE` (repeatable)")
	set.BoolVar(&flags.AllowHTTP, "allow-http", false, "let providers that demand HTTPS deliver to any http:// URL")
	set.StringVar(&flags.tokenFile, "token-file", "", "`file` that holds the token which clients must send")
	set.BoolVarP(&flags.verbose, "verbose", "v", false, "print a line for each attempt")
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command) (err error) {
	f.Token, err = mockserver.ReadToken(f.tokenFile)
	if err := errors.Join(f.checkValues(), f.parseProviderOptions(), err); err != nil {
		return err
	}
	level := slog.LevelWarn
	if f.verbose {
		level = slog.LevelInfo
	}
	f.Wording = flagWording
	f.Logger = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level}))

	// The port comes first, so that a server which cannot start delivers nothing.
	listener, err := f.openListener()
	if err != nil {
		return err
	}
	defer listener.Close()
	mock, err := mockserver.New(f.Options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, mock.Close()) }()
	fmt.Fprintf(cmd.OutOrStdout(), "Mock providers are listening on http://%s\n", listener.Addr())
	return mock.Serve(cmd.Context(), listener)
}

func (f *serveFlags) checkValues() error {
	if math.IsNaN(f.TimeScale) || math.IsInf(f.TimeScale, 0) || f.TimeScale <= 0 {
		return errors.New("--time-scale must be a number above 0")
	}
	if f.Retain < 1 {
		return errors.New("--retain must be at least 1")
	}
	for i, file := range f.Profiles {
		if !profile.IsPath(file) {
			f.Profiles[i] = "./" + file // or it would be taken for a built-in name
		}
	}
	return nil
}

func (f *serveFlags) parseProviderOptions() error {
	f.ProviderOptions = map[string]map[string]string{}
	for _, setting := range f.providerOptions {
		key, value, assigned := strings.Cut(setting, "=")
		dot := strings.LastIndexByte(key, '.') // a provider may be spelt ADVANCE.AI
		if !assigned || dot < 1 {
			return fmt.Errorf("--provider-options %q is not PROVIDER.OPTION=VALUE", setting)
		}
		provider := key[:dot]
		if f.ProviderOptions[provider] == nil {
			f.ProviderOptions[provider] = map[string]string{}
		}
		f.ProviderOptions[provider][key[dot+1:]] = value
	}
	return nil
}

func (f *serveFlags) openListener() (net.Listener, error) {
	listener, err := f.Listen(f.listen)
	switch {
	case errors.Is(err, mockserver.ErrNotAnAddress):
		return nil, fmt.Errorf("--listen %w, such as %s", err, serveAddress)
	case errors.Is(err, mockserver.ErrNeedsToken):
		return nil, fmt.Errorf("--listen %w: set %s or --token-file, or listen on 127.0.0.1", err, mockserver.TokenVariable)
	}
	return listener, err
}
