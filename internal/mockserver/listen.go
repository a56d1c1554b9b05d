package mockserver

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/hookconform/hookconform/internal/network/wire"
	"github.com/hookconform/hookconform/internal/support/textfile"
)

// TokenVariable holds the token, unless a file does.
const TokenVariable = "HOOKCONFORM_TOKEN"

// Why Listen refuses an address.
var (
	ErrNotAnAddress = errors.New("not HOST:PORT")
	ErrNeedsToken   = errors.New("open to other machines")
)

// ReadToken returns the token in a file or, if file is empty, that in TokenVariable. There may be none.
func ReadToken(file string) (string, error) {
	token := strings.TrimSpace(os.Getenv(TokenVariable))
	if file != "" {
		text, err := textfile.Read(file)
		if err != nil {
			return "", err
		}
		if token = strings.TrimSpace(string(text)); token == "" {
			return "", fmt.Errorf("%s holds no token", file)
		}
	}
	if strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "", errors.New("the token must be one line of ASCII, as it travels in a header")
	}
	return token, nil
}

// Listen opens the server's port. Without a token it stays on loopback, since a client can make the server send requests.
func (o Options) Listen(address string) (net.Listener, error) {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fmt.Errorf("%q is %w", address, ErrNotAnAddress)
	}
	if o.Token == "" && !wire.IsLoopback(host) {
		return nil, fmt.Errorf("%s is %w", address, ErrNeedsToken)
	}
	listener, err := net.Listen("tcp", address)
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, failure.Err)
	}
	return listener, err
}
