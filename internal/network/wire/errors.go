package wire

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"syscall"
)

var (
	errNotHTTP  = errors.New("the answer is not valid HTTP/1.1")
	errTooLarge = errors.New("the answer's headers are larger than 256 KiB")
	errCutShort = errors.New("connection closed in the middle of the answer")
)

// Windows reports socket errors by numbers of its own, which match no POSIX name.
const (
	windowsAborted = syscall.Errno(10053)
	windowsReset   = syscall.Errno(10054)
	windowsRefused = syscall.Errno(10061)
)

// handshakeError marks a failure to set up TLS on a connection that was accepted.
type handshakeError struct{ cause error }

func (e handshakeError) Error() string { return "TLS handshake failed: " + explainTLS(e.cause) }
func (e handshakeError) Unwrap() error { return e.cause }

// droppedError marks a reused connection that was closed before any answer.
type droppedError struct{ error }

func (e droppedError) Unwrap() error { return e.error }

// IsDropped reports whether a request was lost with a reused connection, which may have been closing anyway.
func IsDropped(err error) bool { return errors.As(err, new(droppedError)) }

// IsTimeout reports whether an error means that time ran out.
func IsTimeout(err error) bool {
	var network net.Error
	return errors.As(err, &network) && network.Timeout()
}

// IsTLS reports whether either side refused the other's TLS.
func IsTLS(err error) bool {
	var operation *net.OpError
	return errors.As(err, new(handshakeError)) || errors.As(err, &operation) && operation.Op == "remote error"
}

// IsConnectFailure reports whether no connection was made, so that nothing was sent.
func IsConnectFailure(err error) bool {
	var operation *net.OpError
	return errors.As(err, &operation) && operation.Op == "dial"
}

// IsUnreachable reports whether a request failed before the endpoint could see it.
func IsUnreachable(err error) bool { return IsConnectFailure(err) || IsTLS(err) }

// Explain gives the cause of an error from this package in a few plain words.
func Explain(err error) string {
	var (
		handshake handshakeError
		lookup    *net.DNSError
		operation *net.OpError
	)
	switch {
	case err == nil:
		return ""
	case errors.Is(err, context.Canceled):
		return "cancelled"
	case errors.As(err, &lookup) && lookup.IsNotFound:
		return "no such host"
	case lookup != nil:
		return "the host's name could not be looked up"
	case IsTimeout(err):
		return "timed out"
	case errors.As(err, &handshake):
		return handshake.Error()
	case isAny(err, syscall.ECONNREFUSED, windowsRefused):
		return "connection refused"
	case isReset(err):
		return "connection reset"
	case isHangUp(err):
		return "connection closed without an answer"
	case errors.As(err, &operation):
		return operation.Err.Error()
	}
	return err.Error()
}

func explainTLS(err error) string {
	var invalid x509.CertificateInvalidError
	switch {
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return "the certificate is signed by an unknown authority"
	case errors.As(err, new(x509.HostnameError)):
		return "the certificate is for another host"
	case errors.As(err, &invalid) && invalid.Reason == x509.Expired:
		return "the certificate has expired or is not yet valid"
	case errors.As(err, new(tls.RecordHeaderError)):
		return "the endpoint does not speak TLS on this port"
	}
	return Explain(err)
}

func isHangUp(err error) bool { return isReset(err) || isAny(err, io.EOF, io.ErrUnexpectedEOF) }

func isReset(err error) bool {
	return isAny(err, syscall.ECONNRESET, syscall.ECONNABORTED, syscall.EPIPE, windowsReset, windowsAborted)
}

func isAny(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}
