package formula

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// A trend is how a value may move as one variable grows. The zero trend is flat.
type trend struct {
	mayRise, mayFall bool
	// varies means that the value is constant on no interval. It holds only if the value goes one way.
	varies bool
}

// strict reports whether the value strictly rises or strictly falls.
func (t trend) strict() bool { return t.varies && t.mayRise != t.mayFall }

func (t trend) reversed() trend { return trend{t.mayFall, t.mayRise, t.varies} }

func (t trend) plus(u trend) trend {
	return trend{t.mayRise || u.mayRise, t.mayFall || u.mayFall, t.varies || u.varies}
}

// facts are what interval arithmetic proves of a value on a box of inputs.
type facts struct {
	low, high float64
	trend
}

// unknown is the facts of a value of which nothing is proved. It may even be NaN.
var unknown = facts{math.Inf(-1), math.Inf(1), trend{mayRise: true, mayFall: true}}

// A box gives a range to each variable, and names the one that grows.
type box struct {
	weight, p, load, rank shape.Range
	growing               op
}

// prove bounds a formula on the box, and finds its trend, from the leaves up.
func (b *box) prove(n *node) facts {
	switch n.op {
	case opConstant:
		return spanning(trend{}, n.value)
	case opWeight, opP, opLoad, opRank:
		r := [...]shape.Range{b.weight, b.p, b.load, b.rank}[n.op-opWeight]
		return facts{r.Low, r.High, trend{mayRise: n.op == b.growing, varies: n.op == b.growing}}
	case opIf:
		return b.proveChoice(n)
	}
	var args [2]facts
	for i, arg := range n.args {
		if args[i] = b.prove(arg); args[i] == unknown {
			return unknown
		}
	}
	return proveOperation(n.op, args[0], args[1])
}

// proveChoice handles CONDITION ? A : B. If the growing variable can switch the branch, the value may
// jump either way.
func (b *box) proveChoice(n *node) facts {
	switch condition := b.prove(n.args[0]); {
	case condition.low == 1:
		return b.prove(n.args[1])
	case condition.high == 0:
		return b.prove(n.args[2])
	case condition == unknown || n.args[0].reads(b.growing):
		return unknown
	}
	x, y := b.prove(n.args[1]), b.prove(n.args[2])
	return spanning(either(x, y), x.low, x.high, y.low, y.high)
}

func proveOperation(o op, x, y facts) facts {
	switch o {
	case opNeg:
		return x.negated()
	case opAdd:
		return x.add(y)
	case opSub:
		return x.add(y.negated())
	case opMul:
		return x.times(y)
	case opDiv:
		return x.times(y.reciprocal())
	case opPow:
		return x.power(y)
	case opExp, opLog, opSqrt, opTanh:
		return x.through(unary[o])
	case opFloor, opCeil:
		x.varies = false
		return x.through(unary[o])
	case opAbs:
		return x.magnitude()
	case opMin:
		return lesser(x, y)
	case opMax:
		return lesser(x.negated(), y.negated()).negated()
	}
	return proveCondition(o, x, y)
}

// proveCondition gives the range of a condition's truth, and no trend.
func proveCondition(o op, x, y facts) facts {
	t := unknown.trend
	switch o {
	case opNot:
		return spanning(t, 1-x.low, 1-x.high)
	case opAnd:
		return spanning(t, min(x.low, y.low), min(x.high, y.high))
	case opOr:
		return spanning(t, max(x.low, y.low), max(x.high, y.high))
	case opEqual, opUnequal:
		if binary[opLess](x.high, y.low) == 0 && binary[opLess](y.high, x.low) == 0 {
			return spanning(t, 0, 1)
		}
	}
	return spanning(t, binary[o](x.low, y.high), binary[o](x.high, y.low))
}

// spanning returns the facts with a trend and the narrowest range that holds the values.
func spanning(t trend, values ...float64) facts {
	f := facts{values[0], values[0], t}
	for _, value := range values {
		f.low, f.high = min(f.low, value), max(f.high, value)
	}
	if math.IsNaN(f.low) {
		return unknown
	}
	return f
}

// either is the trend of a value that follows x or y without a jump.
func either(x, y facts) trend {
	t := x.plus(y.trend)
	t.varies = x.varies && y.varies
	return t
}

// lesser returns the facts of min(x, y).
func lesser(x, y facts) facts {
	switch {
	case x.high <= y.low:
		return x
	case y.high <= x.low:
		return y
	}
	return spanning(either(x, y), min(x.low, y.low), min(x.high, y.high))
}

func (f facts) negated() facts { return facts{-f.high, -f.low, f.reversed()} }

// through applies a rising function.
func (f facts) through(rising func(float64) float64) facts {
	return spanning(f.trend, rising(f.low), rising(f.high))
}

func (f facts) add(g facts) facts {
	return spanning(f.plus(g.trend), f.low+g.low, f.low+g.high, f.high+g.low, f.high+g.high)
}

func (f facts) times(g facts) facts {
	if f == unknown || g == unknown {
		return unknown
	}
	return spanning(g.scaling(f.trend).plus(f.scaling(g.trend)), f.low*g.low, f.low*g.high, f.high*g.low, f.high*g.high)
}

// scaling is one term of the product rule: the trend t multiplied by f.
func (f facts) scaling(t trend) trend {
	t.varies = t.varies && (f.low > 0 || f.high < 0 || f.strict())
	switch {
	case f.low >= 0:
		return t
	case f.high <= 0:
		return t.reversed()
	}
	return t.plus(t.reversed())
}

func (f facts) reciprocal() facts {
	// A pole is allowed at one end of the growing variable's range only.
	if f.low > 0 || f.high < 0 || f.low == 0 && f.strict() {
		return spanning(f.reversed(), 1/math.Copysign(f.low, f.high), 1/f.high)
	}
	return unknown
}

func (f facts) magnitude() facts {
	switch {
	case f.low >= 0:
		return f
	case f.high <= 0:
		return f.negated()
	}
	return spanning(f.plus(f.reversed()), 0, -f.low, f.high)
}

func (f facts) power(exponent facts) facts {
	k := exponent.low
	switch {
	case k != exponent.high:
		if logarithm := f.through(math.Log).times(exponent); logarithm != unknown {
			return logarithm.through(math.Exp)
		}
		return unknown
	case math.IsInf(k, 0):
		return unknown
	case k == 0:
		return spanning(trend{}, 1)
	case k < 0:
		return f.power(exponent.negated()).reciprocal()
	case math.Mod(k, 2) == 0:
		f = f.magnitude()
	}
	return f.through(func(x float64) float64 { return math.Pow(x, k) })
}
