package formula

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/column"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// An op is what a node of a formula is: a constant, a variable or an operation.
type op int

const (
	opConstant op = iota
	opWeight
	opP
	opLoad
	opRank
	opNeg
	opAdd
	opSub
	opMul
	opDiv
	opPow
	opExp
	opLog
	opSqrt
	opTanh
	opAbs
	opFloor
	opCeil
	opMin
	opMax
	opIf
	// Conditions come last. Their value is 1 or 0.
	opLess
	opAtMost
	opGreater
	opAtLeast
	opEqual
	opUnequal
	opAnd
	opOr
	opNot
)

func (o op) isCondition() bool { return o >= opLess }

// A node is the root of a formula or of a part of one. Only a constant has a value.
type node struct {
	op    op
	value float64
	args  []*node
}

func constant(value float64) *node { return &node{op: opConstant, value: value} }

// combine applies an operation to arguments. It folds constants, and rewrites e^x as exp(x).
func combine(o op, args []*node) *node {
	n := &node{op: o, args: args}
	switch {
	case o.isCondition():
	case n.isConstant():
		return constant(n.compile()(0, 0, 0, 0))
	case o == opIf && args[0].isConstant():
		switch args[0].compile()(0, 0, 0, 0) {
		case 1:
			return args[1]
		case 0:
			return args[2]
		}
	case o == opPow && args[0].op == opConstant && args[0].value == math.E:
		return &node{op: opExp, args: args[1:]}
	}
	return n
}

func (n *node) isConstant() bool { return !n.reads(opWeight, opP, opLoad, opRank) }

func (n *node) reads(variables ...op) bool {
	return slices.Contains(variables, n.op) || slices.ContainsFunc(n.args,
		func(arg *node) bool { return arg.reads(variables...) })
}

// pin returns the formula with a value in place of a variable.
func (n *node) pin(variable op, value float64) *node {
	if n.op == variable {
		return constant(value)
	}
	if len(n.args) == 0 {
		return n
	}
	args := make([]*node, len(n.args))
	for i, arg := range n.args {
		args[i] = arg.pin(variable, value)
	}
	return combine(n.op, args)
}

// on returns the formula with w and p pinned where the domain has one value of them.
func (n *node) on(d shape.Domain) *node {
	if d.Weight.IsPoint() {
		n = n.pin(opWeight, d.Weight.Low)
	}
	if d.P.IsPoint() {
		n = n.pin(opP, d.P.Low)
	}
	return n
}

type function = func(w, p, load, rank float64) float64

// compile returns a tree of closures. Arithmetic gets closures of its own,
// which spares it a call.
func (n *node) compile() function {
	var args [3]function
	for i, arg := range n.args {
		args[i] = arg.compile()
	}
	a, b, c := args[0], args[1], args[2]
	switch n.op {
	case opConstant:
		value := n.value
		return func(_, _, _, _ float64) float64 { return value }
	case opWeight:
		return func(w, _, _, _ float64) float64 { return w }
	case opP:
		return func(_, p, _, _ float64) float64 { return p }
	case opLoad:
		return func(_, _, l, _ float64) float64 { return l }
	case opRank:
		return func(_, _, _, r float64) float64 { return r }
	case opNeg:
		return func(w, p, l, r float64) float64 { return -a(w, p, l, r) }
	case opAdd:
		return func(w, p, l, r float64) float64 { return a(w, p, l, r) + b(w, p, l, r) }
	case opSub:
		return func(w, p, l, r float64) float64 { return a(w, p, l, r) - b(w, p, l, r) }
	case opMul:
		return func(w, p, l, r float64) float64 { return a(w, p, l, r) * b(w, p, l, r) }
	case opDiv:
		return func(w, p, l, r float64) float64 { return a(w, p, l, r) / b(w, p, l, r) }
	case opIf:
		return choose(a, b, c)
	case opAnd:
		return choose(a, b, constant(0).compile())
	case opOr:
		return choose(a, constant(1).compile(), b)
	}
	if f := unary[n.op]; f != nil {
		return func(w, p, l, r float64) float64 { return f(a(w, p, l, r)) }
	}
	f := binary[n.op]
	return func(w, p, l, r float64) float64 { return f(a(w, p, l, r), b(w, p, l, r)) }
}

// choose compiles CONDITION ? A : B. A condition that is NaN gives NaN, so that it is reported.
func choose(condition, then, otherwise function) function {
	return func(w, p, l, r float64) float64 {
		switch condition(w, p, l, r) {
		case 1:
			return then(w, p, l, r)
		case 0:
			return otherwise(w, p, l, r)
		}
		return math.NaN()
	}
}

// rounding is the relative error that steps and comparisons forgive. Without
// it "load < 0.8" would depend on how eight loads of 0.1 were summed.
const rounding = column.Rounding

func near(x, y float64) bool {
	return x == y || math.Abs(x-y) <= rounding*min(math.Abs(x), math.Abs(y))
}

// snap rounds x to a whole number if it is one up to rounding.
func snap(x float64) float64 {
	if whole := math.Round(x); near(x, whole) {
		return whole
	}
	return x
}

var unary = map[op]func(float64) float64{
	opExp: math.Exp, opLog: math.Log, opSqrt: math.Sqrt, opTanh: math.Tanh, opAbs: math.Abs,
	opFloor: func(x float64) float64 { return math.Floor(snap(x)) },
	opCeil:  func(x float64) float64 { return math.Ceil(snap(x)) },
	opNot:   func(x float64) float64 { return 1 - x },
}

var binary = map[op]func(x, y float64) float64{
	opPow:  math.Pow,
	opMin:  func(x, y float64) float64 { return min(x, y) },
	opMax:  func(x, y float64) float64 { return max(x, y) },
	opLess: comparison(1, 0, 0), opAtMost: comparison(1, 1, 0),
	opGreater: comparison(0, 0, 1), opAtLeast: comparison(0, 1, 1),
	opEqual: comparison(0, 1, 0), opUnequal: comparison(1, 0, 1),
}

// comparison returns a comparison from its results in the three cases. Near values count as equal.
func comparison(ifLess, ifEqual, ifGreater float64) func(x, y float64) float64 {
	return func(x, y float64) float64 {
		switch {
		case near(x, y):
			return ifEqual
		case x < y:
			return ifLess
		case x > y:
			return ifGreater
		}
		return math.NaN()
	}
}
