package fleet

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/harness"
	"github.com/hookconform/hookconform/report"
)

// takeShard returns the endpoints of the shard written "i/n", or all of them if spec is empty.
// They are dealt out in the order of their names, so the order of the file does not matter.
func takeShard(endpoints []harness.Endpoint, spec string) ([]harness.Endpoint, *report.Shard, error) {
	names := make([]string, len(endpoints))
	for i := range endpoints {
		names[i] = endpoints[i].Label()
	}
	slices.Sort(names)
	for i := 1; i < len(names); i++ {
		if names[i] == names[i-1] {
			return nil, nil, fmt.Errorf("two endpoints are named %q; give each its own name", names[i])
		}
	}
	if spec == "" {
		return endpoints, nil, nil
	}
	shard, err := parseShard(spec)
	if err != nil {
		return nil, nil, err
	}
	shard.Fleet = digest(fmt.Appendf(nil, "%q", names))
	return slices.DeleteFunc(slices.Clone(endpoints), func(endpoint harness.Endpoint) bool {
		place, _ := slices.BinarySearch(names, endpoint.Label())
		return place%shard.Count != shard.Index-1
	}), shard, nil
}

func parseShard(spec string) (*report.Shard, error) {
	indexText, countText, _ := strings.Cut(spec, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(indexText))
	count, countErr := strconv.Atoi(strings.TrimSpace(countText))
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return nil, fmt.Errorf("the shard %q must be written i/n with i from 1 to n, such as 2/5", spec)
	}
	return &report.Shard{Index: index, Count: count}, nil
}

func digest(content []byte) string {
	return fmt.Sprintf("sha256:%x", sha256.Sum256(content))
}
