//go:build !purego

package column

import (
	"math"

	"golang.org/x/sys/cpu"
)

var hasKernels = cpu.X86.HasAVX2

// constants are what the kernels read. The assembler takes their offsets from this type.
//
//nolint:unused // The assembly reads it.
type constants struct {
	one, half, sign, rounding, minusInf             float64
	leastExp, mostExp, mostTanh                     float64
	log2E, ln2, ln2High, ln2Low, shifter            float64
	leastNormal, mostNormal, twoTo52, biasedTwoTo52 float64
	toHalfRoot2, halfRoot2, mantissa                uint64
	// toSign shifts each of a mask's four lowest bits into a sign.
	toSign [4]uint64
}

//nolint:unused // The assembly reads it.
var numbers = constants{
	one: 1, half: 0.5, sign: math.Copysign(0, -1), rounding: Rounding, minusInf: math.Inf(-1),
	leastExp: leastExp, mostExp: mostExp, mostTanh: mostTanh,
	log2E: math.Log2E, ln2: math.Ln2, ln2High: ln2High, ln2Low: ln2Low, shifter: shifter,
	leastNormal: 0x1p-1022, mostNormal: math.MaxFloat64, twoTo52: 0x1p52, biasedTwoTo52: 0x1p52 + 1023,
	toHalfRoot2: 1023<<52 - halfRoot2, halfRoot2: halfRoot2, mantissa: 1<<52 - 1,
	toSign: [4]uint64{63, 62, 61, 60},
}

//go:noescape
func runAVX2(steps []Step, rows []*Row, scalars []float64)

//go:noescape
func admitAVX2(to, scores *Row, live Mask, limit float64) Mask

//go:noescape
func chooseAVX2(choices *[Width]int64, scores []Row, tolerance float64) Mask

//go:noescape
func bestAVX2(terms []Terms, values []float64, products [][4]float64, bound, tolerance float64) (
	best float64, place, read int)
