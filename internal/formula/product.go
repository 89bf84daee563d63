package formula

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A knownProfile is the profile of a formula's factor of the load, or nil, as split on a domain.
type knownProfile struct {
	domain  shape.Domain
	profile *gain.Profile
}

// ProductOn implements shape.Factored. The formula keeps its last profile, since a search asks for it on
// thousands of instances.
func (f *Formula) ProductOn(d shape.Domain) (shape.Product, bool) {
	if !f.NeverRises(d, shape.Range{High: shape.MaxLoad}) {
		return shape.Product{}, false
	}
	// A split that needs neither w nor p to be constant serves every domain.
	free := shape.Range{High: math.Inf(1)}
	wide := shape.Domain{Weight: free, P: free}
	split, ok := f.SplitOn(wide)
	if !ok || split.ReadsWeight {
		if d.Weight.IsPoint() {
			wide.Weight = d.Weight
		}
		if d.P.IsPoint() {
			wide.P = d.P
		}
		split, ok = f.SplitOn(wide)
	}
	if !ok || split.ReadsWeight || split.ReadsRank || !split.ReadsLoad {
		return shape.Product{}, false
	}
	sign := math.Copysign(1, split.Vertex(1, 1, 0, 0))
	known := f.profile.Load()
	if known == nil || known.domain != wide {
		known = &knownProfile{wide, gain.NewProfile(func(load float64) float64 {
			return sign * split.Vertex(1, 1, load, 0)
		})}
		f.profile.Store(known)
	}
	edge := func(w, p float64) float64 { return sign * split.Edge(w, p, 0, 0) }
	return shape.Product{Edge: edge, Profile: known.profile}, known.profile != nil
}
