package generators

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/links"
)

// A Blueprint describes a regular instance at every size, by a few classes of
// offline vertices and a few phases of arrivals. It expands at any n, in either regime.
//
// A blueprint cannot express random neighbourhoods, or a structure whose number of parts grows with n, such as a
// binary tree.
type Blueprint struct {
	// Classes are in the order that breaks ties.
	Classes []VertexClass `json:"classes"`
	// Phases are in the order of arrival.
	Phases []Phase `json:"phases"`
}

// A VertexClass is a run of offline vertices. It has either a Share or a Size.
type VertexClass struct {
	// Share is the size of a class that grows with n, relative to the sum of all shares.
	Share float64 `json:"share"`
	// Size is the number of members of a class that does not grow.
	Size   int     `json:"size,omitempty"`
	Weight float64 `json:"weight"`
	// Drift and Curve change the weight from member to member, and Growth changes it with n.
	Drift  Drift  `json:"drift,omitempty"`
	Curve  *Curve `json:"curve,omitempty"`
	Growth Growth `json:"growth,omitempty"`
	// Reversed lists the members from the last to the first, so that ties go to the later ones.
	Reversed bool `json:"reversed,omitempty"`
}

// A Phase is one batch for each member of a class.
type Phase struct {
	// Driver is the index of that class.
	Driver int `json:"driver"`
	// Mass is the mass of each batch.
	Mass float64 `json:"mass"`
	// Drift and Curve change the mass from batch to batch, and Growth changes it with n.
	Drift  Drift  `json:"drift,omitempty"`
	Curve  *Curve `json:"curve,omitempty"`
	Growth Growth `json:"growth,omitempty"`
	// Averaged rounds the running total of a finite phase's arrivals, and not each count. A phase can then have 1.5
	// arrivals to a batch, or fewer arrivals than batches.
	Averaged bool `json:"averaged,omitempty"`
	// Interleaved makes the phase run beside the one before it, so that both are equally far along at all times.
	Interleaved bool `json:"interleaved,omitempty"`
	// Links has one entry for each class.
	Links []Link `json:"links"`
}

// A Link joins the batches of a phase to a class. A batch's own member is the one whose relative position in the
// class is that of the batch in its phase.
type Link struct {
	Reach Reach `json:"reach"`
	// Block, if set, cuts the class into blocks of that many members, and keeps the reach within the own member's.
	Block int `json:"block,omitempty"`
	// Band and BandShare, if either is set, keep the reach within a distance of the own member. The distance is Band
	// members, and that share of the class besides.
	Band      int     `json:"band,omitempty"`
	BandShare float64 `json:"band_share,omitempty"`

	// Rate is the rate of the edges. ReachNone ignores it.
	Rate float64 `json:"rate,omitempty"`
	// Drift changes the rate from batch to batch, and Table changes it with both the batch and the member.
	Drift Drift  `json:"drift,omitempty"`
	Table *Table `json:"table,omitempty"`
	// OwnRate, if set, is the rate of the edge to the own member, whatever Rate, Drift and Table say.
	OwnRate float64 `json:"own_rate,omitempty"`
	// Growth changes all the link's rates with n.
	Growth Growth `json:"growth,omitempty"`
}

// A Reach says which members of a class are neighbours of a batch.
type Reach string

const (
	// ReachNone is no member.
	ReachNone Reach = "none"
	// ReachAll is every member.
	ReachAll Reach = "all"
	// ReachOwn is the member whose relative position in the class is that of
	// the batch in its phase.
	ReachOwn Reach = "own"
	// ReachSuffix is that member and all after it.
	ReachSuffix Reach = "suffix"
	// ReachPrefix is that member and all before it.
	ReachPrefix Reach = "prefix"
)

// Clone returns a copy that shares no memory with b.
func (b *Blueprint) Clone() *Blueprint {
	clone := &Blueprint{Classes: slices.Clone(b.Classes), Phases: slices.Clone(b.Phases)}
	for c, class := range b.Classes {
		clone.Classes[c].Curve = class.Curve.clone()
	}
	for i, phase := range b.Phases {
		clone.Phases[i].Curve, clone.Phases[i].Links = phase.Curve.clone(), slices.Clone(phase.Links)
		for c, link := range phase.Links {
			clone.Phases[i].Links[c].Table = link.Table.clone()
		}
	}
	return clone
}

// Validate returns the first way in which the blueprint is malformed, or nil.
func (b *Blueprint) Validate() error {
	if len(b.Classes) == 0 || len(b.Phases) == 0 {
		return badinput.Errorf("a blueprint needs a class and a phase")
	}
	shares := 0.0
	for i, class := range b.Classes {
		shares += class.Share
		if err := class.validate(shares); err != nil {
			return badinput.Errorf("classes[%d]: %w", i, err)
		}
	}
	if shares == 0 {
		return badinput.Errorf("a blueprint needs a class with a share, which grows with n")
	}
	for i, phase := range b.Phases {
		if err := phase.validate(len(b.Classes)); err != nil {
			return badinput.Errorf("phases[%d]: %w", i, err)
		}
	}
	return nil
}

// validate is given the sum of the shares up to this class.
func (c VertexClass) validate(shares float64) error {
	switch {
	case c.Size != 0 && (c.Share != 0 || !isCount(c.Size)):
		return badinput.Errorf("size must be from 1 to %d, in a class without a share", maxCount)
	case c.Size == 0 && !(c.Share > 0 && positiveAndFinite(shares)) || !positiveAndFinite(c.Weight):
		return badinput.Errorf("share and weight must be positive and finite")
	case c.Curve != nil && slices.Contains(*c.Curve, 0):
		return badinput.Errorf("the knots of a weight's curve must be above 0")
	}
	return validateFactors(c.Drift, c.Growth, c.Curve.asTable())
}

func (p Phase) validate(classes int) error {
	switch {
	case p.Driver < 0 || p.Driver >= classes:
		return badinput.Errorf("driver %d is not one of the %d classes", p.Driver, classes)
	case !positiveAndFinite(p.Mass):
		return badinput.Errorf("mass must be positive and finite")
	case len(p.Links) != classes:
		return badinput.Errorf("%d links for %d classes", len(p.Links), classes)
	}
	for i, link := range p.Links {
		if err := link.validate(); err != nil {
			return badinput.Errorf("links[%d]: %w", i, err)
		}
	}
	return validateFactors(p.Drift, p.Growth, p.Curve.asTable())
}

func (l Link) validate() error {
	switch {
	case l.Reach == ReachNone:
		return nil
	case links.Of(l.Reach) == nil:
		return badinput.Errorf("unknown reach %q; choose from %s", l.Reach, links.Names())
	case !positiveAndFinite(l.Rate) || l.OwnRate != 0 && !positiveAndFinite(l.OwnRate):
		return badinput.Errorf("rate must be positive and finite")
	case !isCount(l.Block) || !isCount(l.Band):
		return badinput.Errorf("block and band must be from 0 to %d", maxCount)
	case !(l.BandShare >= 0 && l.BandShare <= 1):
		return badinput.Errorf("band_share must be in [0,1]")
	}
	return validateFactors(l.Drift, l.Growth, l.Table)
}

func positiveAndFinite(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

// maxCount bounds a number of members, so that sums of them cannot overflow.
const maxCount = 1 << 24

func isCount(n int) bool { return n >= 0 && n <= maxCount }

// Sizes returns how many of n offline vertices each class of a valid blueprint gets. Classes of a fixed size are
// served first, and the others share the rest. The boundaries between those are rounded, so a class may be empty.
func (b *Blueprint) Sizes(n int) []int {
	sizes, total := make([]int, len(b.Classes)), 0.0
	for i, class := range b.Classes {
		sizes[i] = min(class.Size, n)
		n, total = n-sizes[i], total+class.Share
	}
	share, start := 0.0, 0
	for i, class := range b.Classes {
		share += class.Share
		end := int(math.Round(share / total * float64(n)))
		sizes[i], start = sizes[i]+end-start, end
	}
	return sizes
}
