package gain

import (
	"math"
	"sync"
)

// rankCap is the highest share that a rank below 1 keeps.
const rankCap = 1 - 1/math.E

var rankConstant = sync.OnceValue(func() float64 {
	// ∫g + g(0) − 1 rises with c, and changes sign on this interval.
	return bisect(rankCap, math.E*rankCap, func(c float64) bool {
		area := c/(math.E-1)*math.Log(math.E*rankCap/c) + (1-rankKnee(c))*rankCap
		return area < 1-c/math.E
	})
})

// RankConstant returns the c of Eq. 17: the root of ∫g = 1 − g(0), to rounding.
// Theorem 3's ratio is 1 − c/e.
func RankConstant() float64 { return rankConstant() }

// RankKnee returns the least rank at which RankSplit is 1 − 1/e.
func RankKnee() float64 { return rankKnee(RankConstant()) }

func rankKnee(c float64) float64 { return (math.E - c/rankCap) / (math.E - 1) }

// RankSplit returns the g of Eq. 17, the share of a match's gain that goes to
// an offline vertex with a rank in [0,1]. It rises from c/e to 1 − 1/e, stays
// there, and jumps to 1 at rank 1, which stands for no match.
func RankSplit(rank float64) float64 {
	if rank >= 1 {
		return 1
	}
	return min(RankConstant()/(math.E-(math.E-1)*rank), rankCap)
}
