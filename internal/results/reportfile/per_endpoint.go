package reportfile

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/hookconform/hookconform/report"
)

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
