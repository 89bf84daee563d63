// Package column does arithmetic on the scores of Width trials at once.
//
// Each function has a kernel for AVX2 and a twin in plain Go, and the two give the same bits. So the twins convert
// each product to float64, which stops the compiler from fusing it with a sum.
package column

import "math"

// Width is the number of trials.
const Width = 32

// A Row holds one value for each trial.
type Row [Width]float64

// A Mask holds one bit for each trial.
type Mask = uint32

// An Op is an operation on the rows x, y and z. Its result is NaN if an argument that it uses is NaN.
type Op int32

// The kernel knows the operations by these numbers.
const (
	Spread Op = iota // the scalar with the index X, in every trial
	Mul
	Add
	Div
	Sub
	Less // 1 if x is below y by more than Rounding, and otherwise 0; NaN for equal infinities
	If   // y if x is 1, and z if x is 0
	Exp  // to within a few units in the last place
	Log  // likewise, but NaN if x is subnormal or infinite
	Tanh // likewise
	Min
	Max
	Sqrt
	Round      // to the nearest whole number, or to the even one of two
	Difference // x − y; NaN if it is so small that it may be a rounding error
)

// Rounding is the relative error that Less and Difference allow for.
const Rounding = 1e-12

// A Step applies an operation to the rows with the indices X, Y and Z, and writes the row To.
type Step struct {
	Op          Op
	To, X, Y, Z int32
}

// Run takes the steps in order. Every index must be in range, since the kernel checks none.
func Run(steps []Step, rows []*Row, scalars []float64) {
	if hasKernels {
		runAVX2(steps, rows, scalars)
	} else {
		runGo(steps, rows, scalars)
	}
}

func runGo(steps []Step, rows []*Row, scalars []float64) {
	for _, step := range steps {
		to := rows[step.To]
		if step.Op == Spread {
			for i := range to {
				to[i] = scalars[step.X]
			}
			continue
		}
		// The commonest operations have loops of their own.
		switch x, y, z := rows[step.X], rows[step.Y], rows[step.Z]; step.Op {
		case Mul:
			for i := range to {
				to[i] = x[i] * y[i]
			}
		case Add:
			for i := range to {
				to[i] = x[i] + y[i]
			}
		case Div:
			for i := range to {
				to[i] = x[i] / y[i]
			}
		case Sub:
			for i := range to {
				to[i] = x[i] - y[i]
			}
		case Less:
			for i := range to {
				to[i] = less(x[i], y[i])
			}
		case If:
			for i := range to {
				to[i] = choose(x[i], y[i], z[i])
			}
		case Exp:
			for i := range to {
				to[i] = exp(x[i])
			}
		default:
			for i := range to {
				to[i] = step.Op.apply(x[i], y[i])
			}
		}
	}
}

func less(x, y float64) float64 {
	gap := y - x
	if gap > Rounding*math.Abs(x) || gap > Rounding*math.Abs(y) {
		return 1
	} else if math.IsNaN(gap) {
		return gap
	}
	return 0
}

func choose(condition, then, otherwise float64) float64 {
	switch condition {
	case 1:
		return then
	case 0:
		return otherwise
	}
	return math.NaN()
}

func (o Op) apply(x, y float64) float64 {
	switch o {
	case Log:
		return log(x)
	case Tanh:
		return tanh(x)
	case Min:
		return min(x, y)
	case Max:
		return max(x, y)
	case Sqrt:
		return math.Sqrt(x)
	case Round:
		return math.RoundToEven(x)
	case Difference:
		if gap := x - y; gap == 0 || math.Abs(gap) >= Rounding*math.Abs(x) {
			return gap
		}
	}
	return math.NaN()
}

// Admit copies the live trials' scores, held within ±limit, and gives the others −Inf. It returns the live trials
// whose score is NaN, and their entries are the caller's to set.
func Admit(to, scores *Row, live Mask, limit float64) Mask {
	if hasKernels {
		return admitAVX2(to, scores, live, limit)
	}
	return admitGo(to, scores, live, limit)
}

func admitGo(to, scores *Row, live Mask, limit float64) (unknown Mask) {
	for i, score := range scores {
		if !(math.Abs(score) <= limit) {
			if math.IsNaN(score) {
				unknown |= 1 << i
			}
			score = math.Copysign(limit, score)
		}
		to[i] = [2]float64{math.Inf(-1), score}[live>>i&1]
	}
	return unknown & live
}

// Choose finds in each trial the first row whose score is within a relative tolerance of the highest. It returns
// the trials that have a score above −Inf. There must be a row, and no NaN.
func Choose(choices *[Width]int64, scores []Row, tolerance float64) Mask {
	if hasKernels {
		return chooseAVX2(choices, scores, tolerance)
	}
	return chooseGo(choices, scores, tolerance)
}

func chooseGo(choices *[Width]int64, scores []Row, tolerance float64) (found Mask) {
	best := scores[0]
	for k := range scores {
		row := &scores[k]
		for i := range best {
			best[i] = max(best[i], row[i])
		}
	}
	for i, top := range best {
		if !math.IsInf(top, -1) {
			found |= 1 << i
		}
		floor := top - float64(tolerance*math.Abs(top))
		for choices[i] = 0; scores[choices[i]][i] < floor; {
			choices[i]++
		}
	}
	return found
}
