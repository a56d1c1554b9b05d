package reportfile

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/internal/support/atomicfile"
	"github.com/hookconform/hookconform/internal/support/overwrite"
	"github.com/hookconform/hookconform/report"
)

func (s Set) refuse(f file, consequence string) error {
	return fmt.Errorf("%s %s=%s would %s", s.setting, f.format, f.path, consequence)
}

func (s Set) checkWritable(f file) error {
	switch {
	case f.path == stdoutPath:
		return nil
	case overwrite.HoldsPrivateKey(f.path):
		return s.refuse(f, "overwrite a private key")
	}
	return atomicfile.CheckWritable(f.path)
}

// SpareReport refuses to write over a saved report: it is the evidence, and a certificate binds its bytes.
func (s Set) SpareReport(source string) error {
	for _, f := range s.files {
		if overwrite.SameFile(f.path, source) {
			return s.refuse(f, "overwrite the report that it is rendered from")
		}
	}
	return nil
}

// SpareRun refuses to replace what the run reads, or results that it would not write again.
func (s Set) SpareRun(config harness.Config, configFile string) error {
	inputs := []string{configFile}
	for _, e := range config.Endpoints {
		inputs = append(inputs, e.Provider, e.SourceReport, e.SecretFile, e.PreviousSecretFile, e.RetiredSecretFile, e.TLS.CA, e.TLS.ClientCert, e.TLS.ClientKey)
		inputs = slices.AppendSeq(inputs, maps.Values(e.Payloads))
	}
	for _, f := range s.files {
		if _, err := os.Stat(f.path); err != nil {
			continue
		}
		if slices.ContainsFunc(inputs, func(input string) bool { return overwrite.SameFile(f.path, input) }) {
			return s.refuse(f, "overwrite a file that the run reads")
		}
		if overwrite.SameFile(f.path, config.Resume) {
			if name := leftOut(config); name != "" {
				return s.refuse(f, fmt.Sprintf("lose the result of %q, which is not in this run; write the report elsewhere", name))
			}
		}
	}
	return nil
}

// leftOut names an endpoint of the resumed report that the configuration lacks.
func leftOut(config harness.Config) string {
	earlier, err := report.Load(config.Resume)
	if err != nil || len(earlier.Endpoints) < 2 {
		return "" // resuming reports the error, and a lone endpoint may not have its name yet
	}
	for _, kept := range earlier.Endpoints {
		if !slices.ContainsFunc(config.Endpoints, func(e harness.Endpoint) bool { return e.Name == kept.Name }) {
			return kept.Name
		}
	}
	return ""
}
