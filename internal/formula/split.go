package formula

import "github.com/stochmatch/stochmatch/internal/shape"

// SplitOn implements shape.Splitter. It sorts the factors of the formula into those that read the probability and
// those that do not, and fails if one of the first kind also reads the load or the rank.
func (f *Formula) SplitOn(d shape.Domain) (shape.Split, bool) {
	edge, vertex := constant(1), constant(1)
	var sort func(n *node, by op) bool
	sort = func(n *node, by op) bool {
		switch {
		case !n.reads(opLoad, opRank):
			edge = combine(by, []*node{edge, n})
		case n.op == opMul:
			return sort(n.args[0], by) && sort(n.args[1], by)
		case n.op == opDiv:
			return sort(n.args[0], by) && sort(n.args[1], opMul+opDiv-by)
		case !n.reads(opP):
			vertex = combine(by, []*node{vertex, n})
		case n.op == opNeg:
			vertex = combine(opNeg, []*node{vertex})
			return sort(n.args[0], by)
		default:
			return false
		}
		return true
	}
	if !sort(f.root.on(d), opMul) {
		return shape.Split{}, false
	}
	return shape.Split{
		Edge: edge.compile(), Vertex: vertex.compile(),
		ReadsWeight: vertex.reads(opWeight), ReadsLoad: vertex.reads(opLoad), ReadsRank: vertex.reads(opRank),
	}, true
}
