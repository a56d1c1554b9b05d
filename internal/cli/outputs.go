package cli

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"

	"github.com/hookconform/hookconform/internal/support/atomicfile"
	"github.com/hookconform/hookconform/internal/support/suggest"
	"github.com/hookconform/hookconform/report"
)

const (
	stdoutPath          = "-"
	endpointPlaceholder = "{endpoint}"
)

// output is one --report FORMAT=PATH.
type output struct{ format, path string }

type outputs []output

// parseOutputs also checks that each file can be written, so that no run is lost to a typo.
func parseOutputs(specs []string) (outputs, error) {
	var parsed outputs
	for _, spec := range specs {
		next, err := parseOutput(spec)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(parsed, next.sharesPath) {
			return nil, fmt.Errorf("--report %q: another report already goes there", spec)
		}
		parsed = append(parsed, next)
	}
	for _, o := range parsed {
		if err := o.checkWritable(); err != nil {
			return nil, err
		}
	}
	return parsed, nil
}

func parseOutput(spec string) (output, error) {
	format, path, _ := strings.Cut(spec, "=")
	format = strings.ToLower(strings.TrimSpace(format))
	known := report.Formats()
	switch {
	case path == "":
		return output{}, fmt.Errorf("--report %q: write FORMAT=PATH, such as html=report.html, or json=- for standard output", spec)
	case !slices.Contains(known, format):
		hint := suggest.Hint(format, known)
		return output{}, fmt.Errorf("--report %q: the format is none of %s%s", spec, strings.Join(known, ", "), hint)
	}
	return output{format, path}, nil
}

func (o output) sharesPath(other output) bool {
	if o.path == stdoutPath || other.path == stdoutPath {
		return o.path == other.path
	}
	a, errA := filepath.Abs(o.path)
	b, errB := filepath.Abs(other.path)
	return errA == nil && errB == nil && a == b
}

func (o output) checkWritable() error {
	if o.path == stdoutPath {
		return nil
	}
	if holdsPrivateKey(o.path) {
		return fmt.Errorf("--report %s=%s would overwrite a private key", o.format, o.path)
	}
	return atomicfile.CheckWritable(o.path)
}

func (all outputs) usesStdout() bool {
	return slices.ContainsFunc(all, func(o output) bool { return o.path == stdoutPath })
}

// write carries on after an error, so that one full disk does not cost the other reports.
func (all outputs) write(r *report.Report, stdout io.Writer) error {
	var errs []error
	for _, o := range all {
		errs = append(errs, o.write(r, stdout))
	}
	return errors.Join(errs...)
}

func (o output) write(r *report.Report, stdout io.Writer) error {
	if o.path == stdoutPath {
		return r.Render(stdout, o.format)
	}
	if !strings.Contains(o.path, endpointPlaceholder) {
		return o.writeFile(o.path, r)
	}
	for i, name := range endpointFileNames(r.Endpoints) {
		path := strings.ReplaceAll(o.path, endpointPlaceholder, name)
		if err := o.writeFile(path, singleEndpointReport(r, i)); err != nil {
			return err
		}
	}
	return nil
}

func (o output) writeFile(path string, r *report.Report) error {
	return atomicfile.Write(path, 0o644, func(w io.Writer) error { return r.Render(w, o.format) })
}

// singleEndpointReport holds nothing about the rest of the fleet.
func singleEndpointReport(r *report.Report, index int) *report.Report {
	endpoint := r.Endpoints[index]
	single := *r
	single.Endpoints = []report.Endpoint{endpoint}
	single.Verdict, single.Interrupted, single.Shard = endpoint.Verdict, endpoint.Interrupted, nil
	single.StartedAt, single.DurationMS = endpoint.StartedAt, endpoint.DurationMS
	return &single
}

// endpointFileNames gives each endpoint a name that is safe in a path and is
// no other's, even where case is ignored.
func endpointFileNames(endpoints []report.Endpoint) []string {
	const longest = 40 // characters, of up to four bytes
	windowsDevice := regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)
	names := make([]string, len(endpoints))
	taken := map[string]bool{}
	for i, endpoint := range endpoints {
		safe := strings.Map(fileNameRune, fmt.Sprintf("%.*s", longest, endpoint.Name))
		if safe = strings.Trim(safe, ".-"); safe == "" || windowsDevice.MatchString(safe) {
			safe = "endpoint"
		}
		// The digest keeps apart names that differ only in what was dropped, across shards too.
		if safe != endpoint.Name {
			digest := sha256.Sum256([]byte(endpoint.Name))
			safe += fmt.Sprintf("-%x", digest[:4])
		}
		names[i] = safe
		for n := 2; taken[strings.ToLower(names[i])]; n++ {
			names[i] = safe + "-" + strconv.Itoa(n)
		}
		taken[strings.ToLower(names[i])] = true
	}
	return names
}

func fileNameRune(r rune) rune {
	if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' || r == '_' {
		return r
	}
	return '-'
}

// terminalOptions gives colour only to a terminal that wants it. COLUMNS sets the width of a pipe.
func terminalOptions(w io.Writer) report.TerminalOptions {
	var options report.TerminalOptions
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		options.Color = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		options.Width, _, _ = term.GetSize(int(file.Fd()))
	}
	if columns, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && columns > 0 {
		options.Width = columns
	}
	return options
}
