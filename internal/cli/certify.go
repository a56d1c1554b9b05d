package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/provider/profile"
	"github.com/hookconform/hookconform/internal/results/certificate"
	"github.com/hookconform/hookconform/internal/support/atomicfile"
	"github.com/hookconform/hookconform/internal/support/overwrite"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report"
)

type certifyFlags struct {
	key, out, endpoint, issuer, expires, profile string
}

func newCertifyCommand() *cobra.Command {
	var flags certifyFlags
	command := &cobra.Command{
		Use:   "certify REPORT.json --key NAME.key --out CERT",
		Short: "Sign a certificate for a conformant run",
		Long: "Sign a certificate for one endpoint of a saved report. The verdict is worked out again from\n" +
			"the checks, and anything but a whole, conformant run is refused with exit code 1.",
		Example: "  hookconform certify report.json --key issuer.key --out acme.cert\n" +
			"  hookconform certify fleet.json --endpoint acme --key issuer.key --out acme.cert",
		Args: needOneArgument("certify needs one JSON report, such as run writes with --report json=report.json"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if flags.key == "" || flags.out == "" {
				return errors.New("certify needs --key, a private key from keygen, and --out, the file to write")
			}
			if err := flags.certify(cmd, args[0]); err != nil {
				return exitError{code: report.ExitFailed, cause: fmt.Errorf("not certified: %w", err)}
			}
			return nil
		},
	}
	set := command.Flags()
	set.StringVar(&flags.key, "key", "", "the private key's `FILE`")
	set.StringVar(&flags.out, "out", "", "the certificate's `FILE`")
	set.StringVar(&flags.endpoint, "endpoint", "", "the endpoint's `NAME`, if the report holds several")
	set.StringVar(&flags.issuer, "issuer", "", "the issuer's `NAME` (default: the key's fingerprint)")
	set.StringVar(&flags.expires, "expires", "",
		fmt.Sprintf("the last `YYYY-MM-DD`, in UTC, on which it holds (default: %d days after the run)", certificate.DefaultDays))
	set.StringVar(&flags.profile, "profile", "", "the provider's profile `FILE`, if it is not built in")
	return command
}

func (f certifyFlags) certify(cmd *cobra.Command, reportPath string) error {
	request, err := f.request(reportPath)
	if err != nil {
		return err
	}
	for _, input := range []string{reportPath, f.key, f.profile} {
		if overwrite.SameFile(f.out, input) {
			return fmt.Errorf("--out would overwrite %s", input)
		}
	}
	if overwrite.HoldsPrivateKey(f.out) {
		return fmt.Errorf("--out would overwrite a private key, %s", f.out)
	}
	signed, claim, err := certificate.Issue(cmd.Context(), request)
	if err != nil {
		return err
	}
	err = atomicfile.Write(f.out, 0o644, func(w io.Writer) error {
		_, err := w.Write(signed)
		return err
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s.\n", printable.Line(f.out))
	printClaim(cmd.OutOrStdout(), claim)
	return nil
}

func (f certifyFlags) request(reportPath string) (request certificate.Request, err error) {
	request = certificate.Request{ReportName: filepath.Base(reportPath), Endpoint: f.endpoint, Issuer: f.issuer, Now: time.Now(), Wording: flagWording}
	if f.expires != "" {
		lastDay, err := time.Parse(time.DateOnly, f.expires)
		if err != nil {
			return request, fmt.Errorf("--expires %q is not a date in the form YYYY-MM-DD", f.expires)
		}
		request.ExpiresAt = lastDay.AddDate(0, 0, 1)
	}
	if f.profile != "" {
		if request.Profile, err = profile.Load(f.profile, nil); err != nil {
			return request, err
		}
	}
	if request.Key, err = certificate.LoadPrivateKey(f.key); err != nil {
		return request, err
	}
	request.Report, err = os.ReadFile(reportPath)
	return request, err
}
