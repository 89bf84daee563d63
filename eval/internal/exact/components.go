package exact

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// components returns the connected components in the order of their first
// vertices, without idle vertices and empty batches.
func components(in *instance.Instance) []*instance.Instance {
	labels, count := graph.Components(in)
	parts, seen := graph.Split(in, labels, count), make([]bool, count)
	var ordered []*instance.Instance
	for _, label := range labels {
		if label >= 0 && !seen[label] {
			ordered, seen[label] = append(ordered, &parts[label]), true
		}
	}
	return ordered
}
