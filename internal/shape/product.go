package shape

import "github.com/stochmatch/stochmatch/internal/gain"

// A Product is a score Edge(w, p)·g(load), in which g never rises and starts out positive and falling.
type Product struct {
	// Edge may be 0, negative or not finite.
	Edge    func(w, p float64) float64
	Profile *gain.Profile
}

// Factored is implemented by the rules that may be a Product on a domain, up to rounding.
type Factored interface {
	ProductOn(Domain) (Product, bool)
}
