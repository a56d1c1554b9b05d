package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// holdsPrivateKey recognises what no output may replace, since it cannot be made again.
func holdsPrivateKey(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 64)) // what cannot be read is not recognised
	return bytes.HasPrefix(start, []byte("-----BEGIN ")) && bytes.Contains(start, []byte("PRIVATE KEY-----"))
}

// spareRun refuses outputs that would replace what the run reads, or results that it would not write again.
func (all outputs) spareRun(config harness.Config, configFile string) error {
	inputs := []string{configFile}
	for _, e := range config.Endpoints {
		inputs = append(inputs, e.Provider, e.SecretFile, e.PreviousSecretFile, e.RetiredSecretFile, e.TLS.CA, e.TLS.ClientCert, e.TLS.ClientKey)
		for _, payload := range e.Payloads {
			inputs = append(inputs, payload)
		}
	}
	for _, o := range all {
		if _, err := os.Stat(o.path); err != nil {
			continue
		}
		if slices.ContainsFunc(inputs, func(input string) bool { return isSameFile(o.path, input) }) {
			return fmt.Errorf("--report %s=%s would overwrite a file that the run reads", o.format, o.path)
		}
		if isSameFile(o.path, config.Resume) {
			if name := leftOut(config); name != "" {
				return fmt.Errorf("--report %s=%s would lose the result of %q, which is not in this run; write the report elsewhere", o.format, o.path, name)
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
