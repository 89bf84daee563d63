package formula

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/column"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Columns is a formula compiled for many trials at once, in three stages by how often their inputs change. Its
// result is the formula's score up to rounding, or NaN. Where it is NaN, Score decides.
type Columns struct {
	// EdgeParts read neither the load nor the rank. Their values go in EdgeRows.
	EdgeParts []function
	EdgeRows  []int32
	// Vertex computes VertexRows from WeightRow, LoadRow and RankRow. They hold until the vertex is matched.
	VertexRows []int32
	// Rest computes ScoreRow from LoadRow, RankRow, EdgeRows and VertexRows.
	ScoreRow int32
	// OnEdge is Rest, after steps that copy the values of one edge's parts into EdgeRows.
	Vertex, Rest, OnEdge []column.Step
	// initial has the value that each row starts with, which is how constants are set.
	initial []float64
}

// These rows are the inputs of Columns.
const (
	LoadRow = iota
	RankRow
	WeightRow
	inputRows
)

// NewRows returns the rows that the steps work on.
func (c *Columns) NewRows() []*column.Row {
	memory, rows := make([]column.Row, len(c.initial)), make([]*column.Row, len(c.initial), len(c.initial)+8)
	for i, value := range c.initial {
		rows[i] = &memory[i]
		for trial := range rows[i] {
			rows[i][trial] = value
		}
	}
	return rows
}

// ColumnsOn compiles the formula for a domain, where a vertex is scored about reads times between changes.
func (f *Formula) ColumnsOn(d shape.Domain, reads float64) *Columns {
	c := compiler{Columns: &Columns{initial: make([]float64, inputRows)}, reads: reads, inexact: map[int32]bool{}}
	c.steps = &c.Rest
	c.ScoreRow = c.row(f.root.on(d))
	c.OnEdge = append(c.OnEdge, c.Rest...)
	return c.Columns
}

type compiler struct {
	*Columns
	reads float64
	// steps is the stage that is being written.
	steps *[]column.Step
	// inexact are the rows that may differ in their last bits from what Score computes.
	inexact map[int32]bool
}

// keepingCost is what it costs to update a vertex's row after a match, in cheap steps.
const keepingCost = 24

// cost estimates the work of a formula in cheap steps.
func (n *node) cost() (steps float64) {
	for _, arg := range n.args {
		steps += arg.cost()
	}
	switch n.op {
	case opConstant, opWeight, opP, opLoad, opRank:
		return 0
	case opNeg, opAdd, opSub, opMul:
		return steps + 1
	case opExp, opLog, opPow, opTanh:
		return steps + 16
	}
	return steps + 3
}

// row writes the steps that compute n, each in the earliest stage that pays, and returns the row of the result.
func (c *compiler) row(n *node) int32 {
	inRest := c.steps == &c.Rest
	switch {
	case n.op == opConstant:
		return c.number(n.value)
	case n.op == opLoad:
		return LoadRow
	case n.op == opRank:
		return RankRow
	case inRest && !n.reads(opLoad, opRank):
		to := c.number(0)
		c.OnEdge = append(c.OnEdge, column.Step{Op: column.Spread, To: to, X: int32(len(c.EdgeRows))})
		c.EdgeParts, c.EdgeRows = append(c.EdgeParts, n.compile()), append(c.EdgeRows, to)
		return to
	case n.op == opWeight:
		return WeightRow
	case inRest && !n.reads(opP) && n.cost()*(c.reads-1) > keepingCost:
		c.steps = &c.Vertex
		to := c.row(n)
		if !slices.ContainsFunc(c.Vertex, func(s column.Step) bool { return s.To == to }) {
			to = c.step(column.Mul, to, c.number(1))
		}
		c.steps, c.VertexRows = &c.Rest, append(c.VertexRows, to)
		return to
	case n.op == opPow:
		return c.power(n.args[0], n.args[1])
	}
	var args [3]int32
	for i, arg := range n.args {
		args[i] = c.row(arg)
	}
	return c.apply(n.op, args[0], args[1], args[2])
}

// number returns a new row that starts with the value.
func (c *compiler) number(value float64) int32 {
	c.initial = append(c.initial, value)
	return int32(len(c.initial) - 1)
}

func (c *compiler) step(o column.Op, args ...int32) int32 {
	to := c.number(0)
	c.inexact[to] = o == column.Exp || o == column.Log || o == column.Tanh ||
		o != column.Less && slices.ContainsFunc(args, func(arg int32) bool { return c.inexact[arg] })
	args = append(args, 0, 0)
	*c.steps = append(*c.steps, column.Step{Op: o, To: to, X: args[0], Y: args[1], Z: args[2]})
	return to
}

var columnOps = map[op]column.Op{
	opAdd: column.Add, opSub: column.Sub, opMul: column.Mul, opDiv: column.Div, opExp: column.Exp, opLog: column.Log,
	opSqrt: column.Sqrt, opMin: column.Min, opMax: column.Max, opIf: column.If, opLess: column.Less,
	opTanh: column.Tanh,
}

// apply writes an operation in terms of those that package column has.
func (c *compiler) apply(o op, x, y, z int32) int32 {
	switch o {
	case opAdd, opSub:
		// Ties are relative, so it matters whether 4 − 2^2 is 0 or a rounding error. Score must settle that.
		if c.inexact[x] || c.inexact[y] {
			if o == opAdd {
				y = c.apply(opNeg, y, 0, 0)
			}
			return c.step(column.Difference, x, y)
		}
	case opNeg:
		return c.step(column.Mul, x, c.number(-1))
	case opAbs:
		return c.step(column.Max, x, c.apply(opNeg, x, 0, 0))
	case opFloor:
		whole := c.step(column.Round, x)
		return c.step(column.Sub, whole, c.step(column.Less, x, whole))
	case opCeil:
		return c.apply(opNeg, c.apply(opFloor, c.apply(opNeg, x, 0, 0), 0, 0), 0, 0)
	case opGreater:
		return c.step(column.Less, y, x)
	case opUnequal:
		return c.step(column.Add, c.step(column.Less, x, y), c.step(column.Less, y, x))
	case opAtLeast, opAtMost, opEqual:
		opposite := map[op]op{opAtLeast: opLess, opAtMost: opGreater, opEqual: opUnequal}[o]
		return c.apply(opNot, c.apply(opposite, x, y, 0), 0, 0)
	case opNot:
		return c.step(column.Sub, c.number(1), x)
	case opAnd:
		return c.step(column.If, x, y, c.number(0))
	case opOr:
		return c.step(column.If, x, c.number(1), y)
	}
	return c.step(columnOps[o], x, y, z)
}

// power raises a base by the cheapest means that the exponent allows.
func (c *compiler) power(base, exponent *node) int32 {
	const mostByProducts = 64
	if y := exponent.value; exponent.op == opConstant && y == 0.5 {
		// Adding 0 turns −0 into 0, as math.Pow does.
		return c.step(column.Sqrt, c.step(column.Add, c.row(base), c.number(0)))
	} else if exponent.op == opConstant && y == math.Trunc(y) && math.Abs(y) <= mostByProducts {
		return c.wholePower(c.row(base), int(y))
	}
	// A finite stand-in for ln 0 makes 0^0 come out as 1. For a negative base the result is NaN, and Score decides.
	logarithm := combine(opMax, []*node{combine(opLog, []*node{base}), constant(-math.MaxFloat64)})
	return c.step(column.Exp, c.step(column.Mul, c.row(exponent), c.row(logarithm)))
}

// wholePower squares and multiplies in the order of math.Pow, and so rounds as that does.
func (c *compiler) wholePower(x int32, exponent int) int32 {
	result := c.number(1)
	if exponent < 0 {
		return c.step(column.Div, result, c.wholePower(x, -exponent))
	}
	for first := true; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 && first {
			result, first = x, false
		} else if exponent%2 == 1 {
			result = c.step(column.Mul, result, x)
		}
		if exponent > 1 {
			x = c.step(column.Mul, x, x)
		}
	}
	return result
}
