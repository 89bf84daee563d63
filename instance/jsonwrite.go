package instance

import (
	"bufio"
	"encoding/json"
	"fmt"
)

// writeJSON puts each batch on its own line, so that files diff well.
func writeJSON(out *bufio.Writer, in *Instance) error {
	names := make([][]byte, len(in.Offline))
	var offline, weights []byte
	for u, vertex := range in.Offline {
		name, err := json.Marshal(vertex.Name)
		if err != nil {
			return err
		}
		names[u] = name
		offline = append(separate(offline, u > 0), name...)
		if vertex.Weight != 1 {
			weights = appendMember(separate(weights, len(weights) > 0), name, vertex.Weight)
		}
	}
	text := fmt.Appendf(nil, "{\n  \"format\": %d,\n  \"regime\": %q,\n  \"offline\": [%s],\n", formatVersion, in.Regime, offline)
	if len(weights) > 0 {
		text = fmt.Appendf(text, "  \"weights\": {%s},\n", weights)
	}
	text = append(text, `  "arrivals": [`...)
	sizeField := []byte(`"count"`)
	if in.Regime == Vanishing {
		sizeField = []byte(`"mass"`)
	}
	for i, batch := range in.Batches {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendMember(append(text, "\n    {"...), sizeField, batch.Size)
		text = append(text, `, "edges": {`...)
		for j, edge := range batch.Edges {
			text = appendMember(separate(text, j > 0), names[edge.To], edge.P)
		}
		if _, err := out.Write(append(text, "}}"...)); err != nil {
			return err
		}
		text = text[:0]
	}
	_, err := out.Write(append(text, "\n  ]\n}\n"...))
	return err
}

func separate(text []byte, needed bool) []byte {
	if needed {
		return append(text, ", "...)
	}
	return text
}

func appendMember(text, quotedKey []byte, value float64) []byte {
	return appendNumber(append(append(text, quotedKey...), ": "...), value)
}
