package cli

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/certificate"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/report"
)

const certifyDescription = `Certify signs a certificate which says that one endpoint of a saved JSON report
is conformant, meaning that it passed every required check that ran.

Which checks apply, and the verdict, are worked out again. Certify refuses, and
exits with 1, if the endpoint is not conformant, if the run was interrupted or
left out a required check, or if its profile was laxer than the built-in one of
the same name. Whatever else narrowed the run goes into the certificate.`

type certifyFlags struct {
	files                     certificate.Files
	endpoint, issuer, expires string
}

func newCertifyCommand() *cobra.Command {
	var flags certifyFlags
	command := &cobra.Command{
		Use:   "certify REPORT.json --key NAME.key --out CERT",
		Short: "Sign a certificate for a conformant run",
		Long:  certifyDescription,
		Example: "  hookconform certify report.json --key issuer.key --out acme.cert\n" +
			"  hookconform certify fleet.json --endpoint acme --key issuer.key --out acme.cert",
		Args: needOneArgument("certify needs one JSON report, such as run writes with --report json=report.json"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if flags.files.Key == "" || flags.files.Out == "" {
				return errors.New("certify needs --key, a private key from keygen, and --out, the file to write")
			}
			flags.files.Report = args[0]
			if err := flags.certify(cmd); err != nil {
				return exitError{code: report.ExitFailed, cause: fmt.Errorf("not certified: %w", err)}
			}
			return nil
		},
	}
	set := command.Flags()
	set.StringVar(&flags.files.Key, "key", "", "the private key's `FILE`")
	set.StringVar(&flags.files.Out, "out", "", "the certificate's `FILE`")
	set.StringVar(&flags.endpoint, "endpoint", "", "the endpoint's `NAME`, if the report holds several")
	set.StringVar(&flags.issuer, "issuer", "", "the issuer's `NAME` (default: the key's fingerprint)")
	set.StringVar(&flags.expires, "expires", "",
		fmt.Sprintf("the last day on which the certificate is valid, as `YYYY-MM-DD` in UTC (default: %d days after the run)", certificate.DefaultDays))
	set.StringVar(&flags.files.Profile, "profile", "", "the provider's profile `FILE`, if it is not built in")
	return command
}

func (f certifyFlags) certify(cmd *cobra.Command) error {
	request := certificate.Request{Endpoint: f.endpoint, Issuer: f.issuer, Now: time.Now(), Wording: flagWording}
	if f.expires != "" {
		lastDay, err := time.Parse(time.DateOnly, f.expires)
		if err != nil {
			return fmt.Errorf("--expires %q is not a date in the form YYYY-MM-DD", f.expires)
		}
		request.ExpiresAt = lastDay.AddDate(0, 0, 1)
	}
	claim, err := certificate.IssueFile(cmd.Context(), f.files, request)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s.\n", printable.Line(f.files.Out))
	printClaim(cmd.OutOrStdout(), claim)
	return nil
}
