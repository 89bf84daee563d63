package gain

import (
	"math"
	"sync"
)

// A Profile is a table of the load at which a falling function g reaches each decay, where the decay of a load is
// ln(g(0)/g(load)). Scores f·g(load) are level where decay − ln f is, so water-filling needs nothing else of g.
//
// The table is a chain of cubics. Each is halved until its load is within profileError·e^(load/2) of the truth, or
// its score within a hundredth of a tie. A vertex reaches a load with probability e^−load at most, so this moves
// an expected load by about 1e-9, where 1e8 trials resolve 1e-5.
type Profile struct {
	// EndLoad and EndDecay are where the table ends: at profileLoads, or sooner if g turns flat or stops being
	// positive. Its last piece goes on as a line.
	EndLoad, EndDecay float64

	g   func(load float64) float64
	top float64
	// flat is the slope of the decay below which g counts as constant.
	flat   float64
	pieces []piece
	// first holds, for each of some equal spans of decay, the first piece that reaches into it.
	first   [profileSpans]uint16
	density float64
}

// A piece is a cubic in the decay beyond start.
type piece struct {
	start, end float64
	c          [4]float64
}

const (
	profileError = 1e-9
	// The first pieces are widestPiece wide, so that halving them meets the knots of General.
	widestPiece  = 64 * Horizon / GeneralSteps
	profileLoads = 64 * widestPiece
	profileSpans = 4096
	// commonLoads is where the spans end. Higher loads are rare, and their pieces are searched for.
	commonLoads = 16 * widestPiece
	maxPieces   = 1 << 14
)

// NewProfile tabulates a function that never rises. It returns nil unless g is positive and falls at the low loads.
func NewProfile(g func(load float64) float64) *Profile {
	// At this slope, loads that are 1e-6 apart would tie.
	return newProfile(g, 1e-3)
}

func newProfile(g func(load float64) float64, flat float64) *Profile {
	p := &Profile{g: g, top: g(0), flat: flat}
	if !(0 < p.top && p.top < math.Inf(1)) {
		return nil
	}
	for i := 1.0; i*widestPiece <= profileLoads; i++ {
		if !p.extend(i * widestPiece) {
			break
		}
	}
	if p.EndLoad < widestPiece/2 {
		return nil
	}
	_, slope := p.pieces[len(p.pieces)-1].at(p.EndDecay)
	p.pieces = append(p.pieces, piece{p.EndDecay, math.Inf(1), [4]float64{p.EndLoad, slope}})
	p.density = profileSpans / p.trueDecay(min(commonLoads, 0.9*p.EndLoad))
	i := 0
	for span := range p.first {
		for p.pieces[i].end*p.density < float64(span) {
			i++
		}
		p.first[span] = uint16(i)
	}
	return p
}

// extend adds the pieces from the table's end up to a load, and reports whether it got there.
func (p *Profile) extend(load float64) bool {
	const (
		// Scores within tie of each other are a hundred times closer than those that tie.
		tie = 1e-11
		// Only beyond smallLoad can g count as flat. The rarer a load, the less g need fall there.
		smallLoad = 0.01
		// Beyond deepest the function is about to underflow.
		deepest = 600
	)
	width, decay, rarity := load-p.EndLoad, p.trueDecay(load), math.Exp(p.EndLoad/2)
	span := decay - p.EndDecay
	if span <= 0 || load > smallLoad && span*rarity < p.flat*width || len(p.pieces) == maxPieces {
		return false
	}
	next, fits := piece{p.EndDecay, decay, [4]float64{p.EndLoad, width / span}}, width <= profileError || span <= tie
	switch {
	case !(decay <= deepest):
		if width <= profileError {
			return false
		}
		fits = false
	case !fits:
		fits = p.bend(&next, width, profileError*rarity)
	}
	if !fits {
		return p.extend(load-width/2) && p.extend(load)
	}
	p.pieces, p.EndLoad, p.EndDecay = append(p.pieces, next), load, decay
	return true
}

// bend turns a chord into the cubic through two more points, and reports whether that rises and is right at others.
func (p *Profile) bend(chord *piece, width, tolerance float64) bool {
	// These are Newton's divided differences, on the decays 0, x, y and z.
	from := chord.c[0]
	x, y, z := p.trueDecay(from+width/4)-chord.start, p.trueDecay(from+3*width/4)-chord.start, chord.end-chord.start
	a, b, c := width/4/x, width/2/(y-x), width/4/(z-y)
	ab, bc := (b-a)/y, (c-b)/(z-x)
	abc := (bc - ab) / z
	chord.c = [4]float64{from, a - ab*x + abc*x*y, ab - abc*(x+y), abc}
	// The slope is least or greatest at the cubic's turning point.
	if turn := -chord.c[2] / (3 * abc); 0 < turn && turn < z {
		if _, slope := chord.at(chord.start + turn); !(slope > 0) {
			return false
		}
	}
	for _, part := range [...]float64{0, 0.09, 0.37, 0.51, 0.91, 1} {
		want := from + part*width
		if load, slope := chord.at(p.trueDecay(want)); !(math.Abs(load-want) <= tolerance/2 && slope > 0) {
			return false
		}
	}
	return true
}

func (c *piece) at(decay float64) (load, slope float64) {
	x := decay - c.start
	cubic := c.c[3] * x
	square := (c.c[2] + cubic) * x
	return c.c[0] + (c.c[1]+square)*x, c.c[1] + 2*square + cubic*x
}

// trueDecay is not a number where g is negative.
func (p *Profile) trueDecay(load float64) float64 { return math.Log(p.top / p.g(load)) }

// Decay is the inverse of Load.
func (p *Profile) Decay(load float64) float64 {
	switch {
	case load == 0:
		return 0
	case load > p.EndLoad:
		return p.EndDecay + (load-p.EndLoad)/p.pieces[len(p.pieces)-1].c[1]
	}
	return p.trueDecay(load)
}

// Load returns the load at a finite decay, and its derivative.
func (p *Profile) Load(decay float64) (load, slope float64) {
	span := profileSpans - 1
	if position := decay * p.density; position < profileSpans-1 {
		span = max(int(position), 0)
	}
	i := int(p.first[span])
	for p.pieces[i].end < decay {
		i++
	}
	return p.pieces[i].at(decay)
}

var builtInProfiles sync.Map

// ProfileOf returns the profile of one of this package's curves, which is followed however slowly it falls.
// The first call for each computes it.
func ProfileOf(c Curve) *Profile {
	p, known := builtInProfiles.Load(c)
	if !known {
		p, _ = builtInProfiles.LoadOrStore(c, newProfile(c.At, 0))
	}
	return p.(*Profile)
}
