package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// These are the parts of SARIF 2.1.0 that a report needs. A library would bring its validator into the binary.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver struct {
				Name     string      `json:"name"`
				Version  string      `json:"version,omitempty"`
				Language string      `json:"language"`
				Rules    []sarifRule `json:"rules"`
			} `json:"driver"`
		} `json:"tool"`
		Language   string              `json:"language"`
		Properties map[string][]string `json:"properties,omitempty"`
		Newlines   []string            `json:"newlineSequences"`
		Results    []sarifResult       `json:"results"`
		// occurrences counts the results that have each identity.
		occurrences map[string]int
	}
	sarifRule struct {
		ID         string    `json:"id"`
		Short      sarifText `json:"shortDescription"`
		Full       sarifText `json:"fullDescription"`
		Help       sarifText `json:"help"`
		Properties struct {
			Tags     []string `json:"tags"`
			Severity string   `json:"security-severity"`
		} `json:"properties"`
	}
	sarifResult struct {
		RuleID       string            `json:"ruleId"`
		Level        string            `json:"level"`
		Message      sarifText         `json:"message"`
		Locations    []sarifLocation   `json:"locations"`
		Fingerprints map[string]string `json:"partialFingerprints"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine int `json:"startLine"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
)

// Code scanning reads a security severity from 7.0 to 8.9 as high, and one from 4.0 to 6.9 as medium.
const mustSeverity, shouldSeverity = "7.5", "5.0"

// incompleteRule gives an undecided run a result. With none, code scanning would show a clean bill.
var incompleteRule = Check{
	ID: "run.incomplete", Level: Must, Title: "The run reached a verdict",
	Why: "A check that was not decided can hide a failure.",
	Fix: "Remove the cause that the message names, and run the suite again.",
}

func writeSARIF(w *bufio.Writer, r *Report) error {
	r = r.cleaned()
	// The language and newlines are SARIF's defaults. Some readers do not fill them in, and then reject the file.
	run := sarifRun{Language: "en-US", Newlines: []string{"\r\n", "\n"}, Results: []sarifResult{}, occurrences: map[string]int{}}
	driver := &run.Tool.Driver
	driver.Name, driver.Version, driver.Language, driver.Rules = "hookconform", r.ToolVersion, run.Language, []sarifRule{}
	for i := range r.Endpoints {
		e := &r.Endpoints[i]
		for j := range e.Checks {
			// Code scanning ignores SARIF's suppressions, so a waived failure would be an open alert.
			if c := &e.Checks[j]; c.Status == Fail && c.Cause == "" && !c.waived() {
				run.addFailure(e.Name, e.failureOf(c))
			}
		}
		if e.undecided() {
			causes := sentences(highlightsOf(*e).Inconclusive, 1)
			run.add(e.Name, &incompleteRule, Finding{Message: joinNonEmpty("\n", e.conclusion(), e.Problem, strings.Join(causes, "\n"))})
		}
	}
	if r.Interrupted || r.decidedNothing() && len(run.Results) == 0 {
		run.add("all", &incompleteRule, Finding{Message: r.shortcoming()})
	}
	if caveats := caveats(r.Endpoints...); len(caveats) > 0 {
		run.Properties = map[string][]string{"caveats": caveats}
	}
	text, err := encodeJSON(sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}}, "")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s\n", text)
	return err
}

// addFailure names the failure's followers in its message, so that one cause is one alert.
func (run *sarifRun) addFailure(endpoint string, f failure) {
	for _, finding := range f.Findings {
		finding.Message = joinNonEmpty("\n", finding.Message, factLines(f.consequences()))
		run.add(endpoint, f.Check, finding)
	}
	if len(f.Findings) == 0 {
		run.add(endpoint, f.Check, Finding{Message: joinNonEmpty("\n", f.Message, factLines(f.facts(1)))})
	}
}

// add records a finding, and its check as a rule.
func (run *sarifRun) add(endpoint string, c *Check, finding Finding) {
	run.addRule(c)
	// Code scanning rejects a result with no file, so one about behaviour names its endpoint as if it were one.
	var location sarifLocation
	location.Physical.Artifact.URI = "endpoints/" + url.PathEscape(endpoint)
	if finding.File != "" {
		location.Physical.Artifact.URI = fileURI(finding.File)
	}
	location.Physical.Region.StartLine = max(1, finding.Line)
	// Messages hold ids that change with every run, so they are no part of a result's identity.
	digest := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %d", endpoint, c.ID, finding.File, finding.Line))
	identity := fmt.Sprintf("%x", digest[:16])
	result := sarifResult{
		RuleID: c.ID, Level: "error", Message: sarifMessage(endpoint + ": " + finding.Message),
		Locations: []sarifLocation{location}, Fingerprints: map[string]string{"hookconform/v1": identity},
	}
	if c.Level == Should {
		result.Level = "warning"
	}
	// Code scanning follows an alert by this fingerprint alone, which the upload can work out only from a real file.
	if finding.File == "" {
		run.occurrences[identity]++
		result.Fingerprints["primaryLocationLineHash"] = fmt.Sprintf("%s:%d", identity[:16], run.occurrences[identity])
	}
	run.Results = append(run.Results, result)
}

// addRule gives a rule the severity of its gravest result, since a check's level differs between providers.
func (run *sarifRun) addRule(c *Check) {
	driver := &run.Tool.Driver
	at := slices.IndexFunc(driver.Rules, func(rule sarifRule) bool { return rule.ID == c.ID })
	if at < 0 {
		at, driver.Rules = len(driver.Rules), append(driver.Rules, c.sarifRule())
	}
	if c.Level != Should {
		driver.Rules[at].Properties.Severity = mustSeverity
	}
}

func (c *Check) sarifRule() sarifRule {
	title := cmp.Or(c.Title, c.ID)
	rule := sarifRule{ID: c.ID, Short: sarifMessage(title), Full: sarifMessage(cmp.Or(c.Why, title)), Help: sarifMessage(cmp.Or(c.Fix, title))}
	rule.Properties.Tags, rule.Properties.Severity = []string{"security", "webhook"}, shouldSeverity
	for _, control := range controlMapping {
		if control.covers(c) {
			for _, id := range control.cwe {
				rule.Properties.Tags = appendNew(rule.Properties.Tags, "external/cwe/cwe-"+id)
			}
		}
	}
	return rule
}

// sarifMessage escapes what SARIF would read as a placeholder or a link.
func sarifMessage(text string) sarifText {
	return sarifText{strings.NewReplacer("{", "{{", "}", "}}", `\[`, `\\\[`, `\]`, `\\\]`, "[", `\[`, "]", `\]`).Replace(text)}
}

// fileURI reads Windows paths on any system, as a report may be rendered elsewhere.
func fileURI(path string) string {
	path = strings.ReplaceAll(path, `\`, "/")
	if absolute, _ := regexp.MatchString(`^(/|[A-Za-z]:/)`, path); absolute {
		return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(path, "/")}).String()
	}
	return (&url.URL{Path: path}).String()
}
