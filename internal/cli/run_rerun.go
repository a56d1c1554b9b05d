package cli

import (
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/endpoint/target"
)

// rerunner returns a function that writes the command line again, for one check of one endpoint.
func rerunner(cmd *cobra.Command, narrow func(harness.Endpoint) map[string]string) func(harness.Endpoint, string, int64) string {
	// The fleet asks for one endpoint's commands in a row, and they differ only in the check.
	var name, start string
	return func(endpoint harness.Endpoint, checkID string, seed int64) string {
		if start == "" || endpoint.Name != name {
			var narrowing map[string]string
			if narrow != nil {
				narrowing = narrow(endpoint)
			}
			name, start = endpoint.Name, rerunStart(cmd, narrowing, endpoint)
		}
		return start + " --only " + shellQuote(checkID) + " --seed " + strconv.FormatInt(seed, 10)
	}
}

func rerunStart(cmd *cobra.Command, narrowing map[string]string, endpoint harness.Endpoint) string {
	// These hold names that a report shows anyway. One may equal a password, as "postgres" often does.
	public := []string{"provider", "name", "endpoint", "effects-sql-driver"}
	signing, redactor := target.SigningRedactor(endpoint), target.Redactor(endpoint)
	// These choose what to run and where to save it, and a rerun must not overwrite the full report.
	dropped := []string{"only", "skip", "seed", "shard", "resume", "concurrency", "report"}
	words := append([]string{shellQuote(programName(os.Args[0]))}, strings.Fields(cmd.CommandPath())[1:]...)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if _, replaced := narrowing[flag.Name]; replaced || slices.Contains(dropped, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(interface{ GetSlice() []string }); ok {
			values = list.GetSlice()
		}
		hide := redactor.Argument
		if slices.Contains(public, flag.Name) {
			hide = signing.Text
		}
		for _, value := range values {
			words = append(words, flagWords(flag.Name, hide(value), flag.NoOptDefVal))
		}
	})
	for _, name := range slices.Sorted(maps.Keys(narrowing)) {
		words = append(words, flagWords(name, signing.Text(narrowing[name]), ""))
	}
	return strings.Join(words, " ")
}

// flagWords writes one flag. Its implied value is the one that it has when it stands alone, if it can.
func flagWords(name, value, implied string) string {
	switch {
	case implied != "" && value == implied:
		return "--" + name
	case value == "":
		return "--" + name + "="
	case implied != "":
		return "--" + name + "=" + shellQuote(value)
	}
	return "--" + name + " " + shellQuote(value)
}

// programName keeps a relative path, such as bin/hookconform, since the program may not be on the PATH.
// An absolute one would only tell the report's readers about this machine.
func programName(invoked string) string {
	if filepath.IsAbs(invoked) {
		return "hookconform"
	}
	return invoked
}

// shellQuote makes one word of a text, for this system's usual shell.
func shellQuote(text string) string {
	const harmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:=@+,"
	switch {
	case text != "" && strings.Trim(text, harmless) == "":
		return text
	case runtime.GOOS == "windows":
		return "'" + strings.ReplaceAll(text, "'", "''") + "'" // PowerShell
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
