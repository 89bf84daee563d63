package formula

import "math"

// A degree says that a value is w^weight · p^p times a function of load and rank.
type degree struct{ weight, p float64 }

func (d degree) plus(scale float64, e degree) degree {
	return degree{d.weight + scale*e.weight, d.p + scale*e.p}
}

// mixed is the degree of a value that has no such form. It equals no degree.
var mixed = degree{math.NaN(), math.NaN()}

// degree returns the powers of w and p that factor out of the formula, or mixed.
func (n *node) degree() degree {
	var args [3]degree
	for i, arg := range n.args {
		args[i] = arg.degree()
	}
	switch n.op {
	case opWeight:
		return degree{weight: 1}
	case opP:
		return degree{p: 1}
	case opNeg, opAbs:
		return args[0]
	case opMul:
		return args[0].plus(1, args[1])
	case opDiv:
		return args[0].plus(-1, args[1])
	case opSqrt:
		return degree{}.plus(0.5, args[0])
	case opPow:
		if n.args[1].op == opConstant {
			return degree{}.plus(n.args[1].value, args[0])
		}
	case opAdd, opSub, opMin, opMax:
		if args[0] == args[1] {
			return args[0]
		}
	}
	if args == [3]degree{} {
		return degree{}
	}
	return mixed
}

// A form is the function offset + slope·x + scale·e^(rate·x) of one variable.
type form struct{ offset, slope, scale, rate float64 }

// formless stands for a function that is no form. Being NaN, it spreads to whatever is made from it.
var formless = form{math.NaN(), math.NaN(), math.NaN(), math.NaN()}

func (f form) isConstant() bool { return f.slope == 0 && f.scale == 0 }

func (f form) isExponential() bool { return f.offset == 0 && f.slope == 0 }

func (f form) times(c float64) form { return form{c * f.offset, c * f.slope, c * f.scale, f.rate} }

// form writes a formula as a form, or returns formless. The formula must read one variable only, the
// load or the rank.
func (n *node) form() form {
	var args [3]form
	for i, arg := range n.args {
		args[i] = arg.form()
	}
	f, g := args[0], args[1]
	switch n.op {
	case opConstant:
		return form{offset: n.value}
	case opLoad, opRank:
		return form{slope: 1}
	case opNeg:
		return f.times(-1)
	case opAdd:
		return f.plus(g)
	case opSub:
		return f.plus(g.times(-1))
	case opMul:
		return f.product(g)
	case opDiv:
		return f.product(g.power(form{offset: -1}))
	case opExp:
		return f.exp()
	case opPow:
		return f.power(g)
	}
	return formless
}

func (f form) plus(g form) form {
	if f.scale == 0 {
		f.rate = g.rate
	}
	if g.scale != 0 && f.rate != g.rate {
		return formless
	}
	return form{f.offset + g.offset, f.slope + g.slope, f.scale + g.scale, f.rate}
}

func (f form) product(g form) form {
	switch {
	case f.isConstant():
		return g.times(f.offset)
	case g.isConstant():
		return f.times(g.offset)
	case f.isExponential() && g.isExponential():
		return form{scale: f.scale * g.scale, rate: f.rate + g.rate}
	}
	return formless
}

func (f form) exp() form {
	if f.scale != 0 {
		return formless
	}
	return form{scale: math.Exp(f.offset), rate: f.slope}
}

func (f form) power(g form) form {
	switch {
	case f.isConstant() && g.isConstant():
		return form{offset: math.Pow(f.offset, g.offset)}
	case f.isConstant():
		return g.times(math.Log(f.offset)).exp()
	case f.isExponential() && g.isConstant():
		return form{scale: math.Pow(f.scale, g.offset), rate: f.rate * g.offset}
	}
	return formless
}

// isExpDiscount reports whether f is a positive multiple of e^−x.
func (f form) isExpDiscount() bool { return f.isExponential() && f.scale > 0 && near(f.rate, -1) }

// isPerturbation reports whether f is a positive multiple of 1 − e^(x−1), or of
// 1 − e^−x, which has the same distribution for a uniform x.
func (f form) isPerturbation() bool {
	return f.slope == 0 && f.offset > 0 &&
		(near(f.rate, 1) && near(f.scale*math.E, -f.offset) || near(f.rate, -1) && near(f.scale, -f.offset))
}

// Dependence says whether the formula reads p, and whether it is provably a line in the load, whatever else it reads.
func (f *Formula) Dependence() (readsP, straight bool) { return f.root.reads(opP), f.root.isStraight() }

func (n *node) isStraight() bool {
	switch n.op {
	case opLoad:
		return true
	case opNeg:
		return n.args[0].isStraight()
	case opAdd, opSub:
		return n.args[0].isStraight() && n.args[1].isStraight()
	case opMul:
		if !n.args[0].reads(opLoad) {
			return n.args[1].isStraight()
		}
		fallthrough
	case opDiv:
		return n.args[0].isStraight() && !n.args[1].reads(opLoad)
	}
	return !n.reads(opLoad)
}
