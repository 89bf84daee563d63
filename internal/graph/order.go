package graph

import "github.com/stochmatch/stochmatch/instance"

// WithOrder returns an instance in random order, or in its given one. It leaves in as it is, and shares its vertices
// and batches. No file holds the order, so whatever is read or expanded gets that of its class here.
func WithOrder(in *instance.Instance, random bool) *instance.Instance {
	if in == nil || in.RandomOrder == random {
		return in
	}
	ordered := *in
	ordered.RandomOrder = random
	return &ordered
}
