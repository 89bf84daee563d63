package instance

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/stochmatch/stochmatch/internal/stored"
)

// writeJSON puts each batch on its own line, so that files diff well.
func writeJSON(out *bufio.Writer, in *Instance) error {
	names := make([]string, len(in.Offline))
	var weights []string
	for u, vertex := range in.Offline {
		quoted, _ := json.Marshal(vertex.Name) // A string cannot fail.
		if names[u] = string(quoted); vertex.Weight != 1 {
			weights = append(weights, names[u]+": "+formatNumber(vertex.Weight))
		}
	}
	fmt.Fprintf(out, "{\n  \"format\": %d,\n  \"regime\": %q,\n  \"offline\": [%s],\n",
		stored.Instance.Newest, in.Regime, strings.Join(names, ", "))
	if weights != nil {
		fmt.Fprintf(out, "  \"weights\": {%s},\n", strings.Join(weights, ", "))
	}
	opening := "\n    {\"count\": "
	if in.Regime == Vanishing {
		opening = "\n    {\"mass\": "
	}
	text := []byte(`  "arrivals": [`)
	for i, batch := range in.Batches {
		text = appendNumber(append(separate(text, i, ","), opening...), batch.Size)
		text = append(text, `, "edges": {`...)
		for j, edge := range batch.Edges {
			text = append(separate(text, j, ", "), names[edge.To]...)
			text = appendNumber(append(text, ": "...), edge.P)
		}
		if _, err := out.Write(append(text, "}}"...)); err != nil {
			return err
		}
		text = text[:0]
	}
	_, err := out.Write(append(text, "\n  ]\n}\n"...))
	return err
}

// separate appends the separator before every item of a list but the first.
func separate(text []byte, item int, separator string) []byte {
	if item > 0 {
		return append(text, separator...)
	}
	return text
}
