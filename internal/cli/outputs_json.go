package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hookconform/hookconform/internal/support/atomicfile"
)

// onlyJSON is for the commands whose result is not the report of a run.
func (all outputs) onlyJSON(command string) error {
	for _, o := range all {
		if o.format != "json" {
			return fmt.Errorf("%s writes only json, not %s", command, o.format)
		}
	}
	return nil
}

func (all outputs) saveJSON(document any, stdout io.Writer) error {
	encode := func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(document)
	}
	var errs []error
	for _, o := range all {
		if o.path == stdoutPath {
			errs = append(errs, encode(stdout))
		} else {
			errs = append(errs, atomicfile.Write(o.path, 0o644, encode))
		}
	}
	return errors.Join(errs...)
}

// textStream is where text for people goes, so that it never mixes with a report on standard output.
func textStream(cmd *cobra.Command, wanted outputs) io.Writer {
	if wanted.usesStdout() {
		return cmd.ErrOrStderr()
	}
	return cmd.OutOrStdout()
}
