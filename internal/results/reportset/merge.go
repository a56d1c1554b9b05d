// Package reportset works on several saved reports: it joins the shards of a run, and compares two runs.
package reportset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hookconform/hookconform/report"
)

// ErrNotAShard is the report of a whole run among those to merge.
var ErrNotAShard = errors.New("not a shard")

// Part is a report with the name that errors call it by.
type Part struct {
	Name string
	*report.Report
}

// Merge joins every shard of one run into the report of the whole fleet.
// The order in which the shards are given does not matter.
func Merge(parts []Part) (*report.Report, error) {
	if len(parts) == 0 {
		return nil, errors.New("there is no report to merge")
	}
	for _, part := range parts {
		if err := checkAlike(parts[0], part); err != nil {
			return nil, err
		}
	}
	parts = slices.SortedStableFunc(slices.Values(parts), func(a, b Part) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	if err := checkComplete(parts); err != nil {
		return nil, err
	}

	merged := *parts[0].Report
	merged.Shard, merged.Endpoints = nil, []report.Endpoint{}
	holder := map[string]string{}
	ended := merged.StartedAt
	for _, part := range parts {
		for _, endpoint := range part.Endpoints {
			if other, taken := holder[endpoint.Name]; taken {
				return nil, fmt.Errorf("the endpoint %.60q is in both %s and %s", endpoint.Name, other, part.Name)
			}
			holder[endpoint.Name] = part.Name
		}
		merged.Endpoints = append(merged.Endpoints, part.Endpoints...)
		merged.Interrupted = merged.Interrupted || part.Interrupted
		if part.StartedAt.Before(merged.StartedAt) {
			merged.StartedAt = part.StartedAt
		}
		if end := part.StartedAt.Add(time.Duration(part.DurationMS * float64(time.Millisecond))); end.After(ended) {
			ended = end
		}
	}
	slices.SortFunc(merged.Endpoints, func(a, b report.Endpoint) int { return cmp.Compare(a.Name, b.Name) })
	merged.DurationMS = float64(ended.Sub(merged.StartedAt)) / float64(time.Millisecond)
	merged.Judge()
	return &merged, nil
}

// checkAlike relies on the first part having been checked against itself.
func checkAlike(first, part Part) error {
	switch shard := part.Shard; {
	case shard == nil:
		return fmt.Errorf("%s is %w", part.Name, ErrNotAShard)
	case shard.Index < 1 || shard.Index > shard.Count:
		return fmt.Errorf("%s says that it is shard %d of %d, which cannot be", part.Name, shard.Index, shard.Count)
	case shard.Fleet != first.Shard.Fleet:
		return fmt.Errorf("%s and %s are shards of different fleets", first.Name, part.Name)
	case shard.Count != first.Shard.Count:
		return fmt.Errorf("%s is one of %d shards, but %s is one of %d", first.Name, first.Shard.Count, part.Name, shard.Count)
	case part.Suite != first.Suite:
		return fmt.Errorf("%s and %s were run with different suites", first.Name, part.Name)
	case part.ToolVersion != first.ToolVersion:
		return fmt.Errorf("%s and %s were made by different versions of hookconform", first.Name, part.Name)
	}
	return nil
}

// checkComplete takes the parts in the order of their indexes.
func checkComplete(parts []Part) error {
	for i := 1; i < len(parts); i++ {
		if parts[i].Shard.Index == parts[i-1].Shard.Index {
			return fmt.Errorf("shard %d is given twice, as %s and as %s", parts[i].Shard.Index, parts[i-1].Name, parts[i].Name)
		}
	}
	count := parts[0].Shard.Count
	firstMissing := 1
	for firstMissing <= len(parts) && parts[firstMissing-1].Shard.Index == firstMissing {
		firstMissing++
	}
	switch missing := count - len(parts); {
	case missing == 1:
		return fmt.Errorf("shard %d of %d is missing", firstMissing, count)
	case missing > 1:
		return fmt.Errorf("shard %d of %d is missing, and %d more", firstMissing, count, missing-1)
	}
	return nil
}
