package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/results/certificate"
	"github.com/hookconform/hookconform/internal/support/printable"
	"github.com/hookconform/hookconform/internal/support/textfile"
	"github.com/hookconform/hookconform/report"
)

const verifyDescription = `Verify checks that a certificate was signed with the issuer's key and has not
expired. With --report, it also checks that the report is the one that was
certified. If anything is wrong, it says what and exits with 1.`

type verifyFlags struct {
	pub, report, at string
}

func newVerifyCommand() *cobra.Command {
	var flags verifyFlags
	command := &cobra.Command{
		Use:     "verify CERT --pub NAME.pub",
		Short:   "Check a certificate, offline",
		Long:    verifyDescription,
		Example: "  hookconform verify acme.cert --pub issuer.pub --report report.json",
		Args:    needOneArgument("verify needs one certificate, such as certify writes"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if flags.pub == "" {
				return errors.New("verify needs --pub, the issuer's public key")
			}
			if err := flags.verify(cmd, args[0]); err != nil {
				return exitError{code: report.ExitFailed, cause: fmt.Errorf("not valid: %w", err)}
			}
			return nil
		},
	}
	command.Flags().StringVar(&flags.pub, "pub", "", "the issuer's public key `FILE`")
	command.Flags().StringVar(&flags.report, "report", "", "the JSON report `FILE` that the certificate should be for")
	command.Flags().StringVar(&flags.at, "at", "", "ask whether the certificate was valid at the end of this day, as `YYYY-MM-DD` in UTC, instead of now")
	return command
}

func (f verifyFlags) verify(cmd *cobra.Command, path string) error {
	when, heading := time.Now(), "Valid"
	if f.at != "" {
		day, err := time.Parse(time.DateOnly, f.at)
		if err != nil {
			return fmt.Errorf("--at %q is not a date in the form YYYY-MM-DD", f.at)
		}
		when, heading = day.AddDate(0, 0, 1).Add(-time.Second), "Valid on "+f.at
	}
	key, err := certificate.LoadPublicKey(f.pub)
	if err != nil {
		return err
	}
	signed, err := textfile.Read(path)
	if err != nil {
		return err
	}
	statement, err := certificate.Verify(cmd.Context(), signed, key, when)
	if err != nil {
		return err
	}
	binding := "not compared; pass --report to compare it"
	// An empty path, as from an unset variable, must not pass for a report that was checked.
	if cmd.Flags().Changed("report") {
		if err := statement.CheckReport(f.report); err != nil {
			return err
		}
		binding = "matches " + f.report
	}
	w := cmd.OutOrStdout()
	fmt.Fprintf(w, "%s, and signed with %s.\n", heading, certificate.KeyID(key))
	printClaim(w, statement.Predicate)
	printClaimRow(w, "Report", fmt.Sprintf("sha256:%s (%s)", statement.ReportDigest(), binding))
	return nil
}

func printClaim(w io.Writer, claim certificate.Claim) {
	rules := fmt.Sprintf("version %d, %s", claim.Profile.Version, claim.Profile.Digest)
	if claim.Profile.Modified || claim.Profile.Origin == report.CustomProfile {
		rules += " (custom, or changed by options or payloads)"
	}
	var counts []string
	for _, status := range []report.Status{report.Pass, report.Fail, report.Inconclusive, report.Skipped, report.NotApplicable} {
		if n := len(claim.Checks[status]); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, status))
		}
	}
	printClaimRow(w, "Endpoint", fmt.Sprintf("%s (%s)", claim.Endpoint.Name, claim.Endpoint.URL))
	printClaimRow(w, "Verdict", fmt.Sprintf("%s for %s", claim.Verdict, claim.Provider))
	if claim.EffectsIdempotent {
		printClaimRow(w, "Declared", "by the owner: the work is idempotent (an upsert), so states were judged and counts were not")
	}
	for _, fact := range claim.ScopeInWords {
		printClaimRow(w, fact.Label, fact.Text)
	}
	if claim.Scope == nil {
		printClaimRow(w, "Scope", "not recorded; this certificate does not say which event types, probe or timing resolution the run had")
	}
	for _, warning := range claim.Warnings {
		printClaimRow(w, "Warning", warning)
	}
	printClaimRow(w, "Checks", strings.Join(counts, ", "))
	if failed := claim.Checks[report.Fail]; len(failed) > 0 {
		printClaimRow(w, "Failed", strings.Join(failed, ", ")+" (level should)")
	}
	if undecided := claim.Checks[report.Inconclusive]; len(undecided) > 0 {
		printClaimRow(w, "Undecided", strings.Join(undecided, ", "))
	}
	printClaimRow(w, "Extended", cmp.Or(strings.Join(claim.ExtendedCovered, ", "), "none covered"))
	printClaimRow(w, "Suite", fmt.Sprintf("version %s, %s", claim.Suite.Version, claim.Suite.Digest))
	printClaimRow(w, "Profile", rules)
	printClaimRow(w, "Issuer", claim.Issuer)
	printClaimRow(w, "Tested", certificate.Date(claim.TestedAt))
	printClaimRow(w, "Expires", certificate.Date(claim.ExpiresAt))
}

func printClaimRow(w io.Writer, label, text string) {
	fmt.Fprintf(w, "  %-9s %s\n", printable.Line(label), printable.Line(text))
}
