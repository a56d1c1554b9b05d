package certificate

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/hookconform/hookconform/internal/results/reportfile"
	"github.com/hookconform/hookconform/internal/support/atomicfile"
	"github.com/hookconform/hookconform/internal/support/overwrite"
)

// Files are the paths that IssueFile reads and writes.
type Files struct {
	Report, Key string
	// Profile is empty for a built-in provider.
	Profile string
	Out     string
}

// IssueFile is Issue with the request's report, key and profile read from files, none of which the certificate may replace.
func IssueFile(ctx context.Context, files Files, request Request) (Claim, error) {
	if err := files.readInto(&request); err != nil {
		return Claim{}, err
	}
	for _, input := range []string{files.Report, files.Key, files.Profile} {
		if overwrite.SameFile(files.Out, input) {
			return Claim{}, fmt.Errorf("%s would overwrite %s", request.Wording.Of(outKey), input)
		}
	}
	if overwrite.HoldsPrivateKey(files.Out) {
		return Claim{}, fmt.Errorf("%s would overwrite a private key, %s", request.Wording.Of(outKey), files.Out)
	}
	signed, claim, err := Issue(ctx, request)
	if err != nil {
		return Claim{}, err
	}
	return claim, atomicfile.Write(files.Out, 0o644, func(w io.Writer) error {
		_, err := w.Write(signed)
		return err
	})
}

func (f Files) readInto(request *Request) (err error) {
	request.Profile = f.Profile
	if request.Key, err = LoadPrivateKey(f.Key); err != nil {
		return err
	}
	request.ReportName = filepath.Base(f.Report)
	request.Report, request.ReportDigest, err = reportfile.Read(f.Report)
	return err
}
