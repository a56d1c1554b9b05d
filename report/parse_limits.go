package report

import (
	"fmt"
	"io"
)

// The limits on a saved report. Reading and writing hold it to the same ones.
const (
	maxSize      = 1 << 30
	maxEndpoints = 100_000
	// A part is one endpoint, or all that lies outside the endpoints.
	maxPartSize   = 64 << 20
	maxPartValues = 1_000_000
	// A value takes memory however short its text is, so a whole report may
	// hold freeValues, and beyond those only as many as its size accounts for.
	freeValues    = 20_000_000
	bytesPerValue = 16
	// objectValues is what an object counts as, since all its fields take memory even if it gives none.
	objectValues = 10
)

var errTooLarge = fmt.Errorf("it is larger than %d GiB, the limit for a report", maxSize>>30)

// sizeLimit ends a reader with errTooLarge, since a pipe does not tell its size.
type sizeLimit struct {
	saved io.Reader
	size  int
}

func (l *sizeLimit) Read(buffer []byte) (int, error) {
	n, err := l.saved.Read(buffer)
	if l.size += n; l.size > maxSize {
		return 0, errTooLarge
	}
	return n, err
}

func (s *splitter) checkLimits() error {
	where := func() string {
		if s.inEndpoint {
			return fmt.Sprintf("endpoint %d", s.endpoints)
		}
		return "what lies outside the endpoints"
	}
	switch current := s.current(); {
	case s.endpoints > maxEndpoints:
		return fmt.Errorf("it has more endpoints than the limit of %d", maxEndpoints)
	case current.size > maxPartSize:
		return fmt.Errorf("%s is larger than the limit of %d MiB", where(), maxPartSize>>20)
	case current.values > maxPartValues:
		return fmt.Errorf("%s has more values than the limit of %d", where(), maxPartValues)
	case s.values > freeValues+s.size/bytesPerValue:
		return fmt.Errorf("it has more values than the limit of %d and one for every %d bytes", freeValues, bytesPerValue)
	}
	return nil
}
