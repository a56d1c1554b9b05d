package wire

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// parseURL returns a URL and the address to dial for it.
// Its errors never quote the URL, which may hold a password or a token.
func parseURL(raw string) (parsed *url.URL, address string, err error) {
	scheme, _, _ := strings.Cut(strings.ToLower(raw), "://")
	if scheme != "http" && scheme != "https" {
		return nil, "", errors.New("the URL must start with http:// or https://")
	}
	parsed, err = url.Parse(raw)
	switch {
	case err != nil:
		return nil, "", errors.New("the URL is malformed: look at its host, its port and any % in it")
	case parsed.Hostname() == "":
		return nil, "", errors.New("the URL has no host")
	case strings.ContainsFunc(parsed.Host, func(r rune) bool { return r > unicode.MaxASCII }):
		return nil, "", errors.New("the URL's host must be written in ASCII, in its xn-- form")
	}
	parsed.RawQuery = EscapeQuery(parsed.RawQuery)
	port := parsed.Port()
	if port == "" {
		port = "80"
		if scheme == "https" {
			port = "443"
		}
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return nil, "", errors.New("the URL's port must be between 1 and 65535")
	}
	return parsed, net.JoinHostPort(parsed.Hostname(), port), nil
}

// notInQuery matches what RFC 3986 does not allow in a query, or else a whole escape, which tells it from a stray %.
var notInQuery = regexp.MustCompile(`%[0-9A-Fa-f]{2}|[^\w.~!$&'()*+,;=:@/?-]`)

// EscapeQuery percent-encodes what may not stand in a query, and leaves the rest as it is written.
func EscapeQuery(query string) string {
	return notInQuery.ReplaceAllStringFunc(query, func(found string) string {
		if found[0] == '%' && len(found) > 1 {
			return found
		}
		return url.PathEscape(found)
	})
}

// IsLoopback reports whether a host, with or without a port, is this machine by its
// spelling alone. It looks no name up.
func IsLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.TrimSuffix(strings.ToLower(strings.Trim(host, "[]")), ".")
	if address, err := netip.ParseAddr(host); err == nil {
		return address.Unmap().IsLoopback()
	}
	return host == "localhost" || strings.HasSuffix(host, ".localhost")
}
