package config

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/knapsack"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

const (
	// A node branches once its own bracket is within this fraction of what
	// separates its bound from the best allotment: more accuracy would not prune it.
	branchEarly = 0.2
	// A child inherits the configurations whose share is above keptShare.
	keptShare = 1e-6
	// The open nodes may hold about maxOpenWords of memory, which is 1 GiB.
	// Each takes a word for an edge, and about rowWords for a vertex or a batch.
	maxOpenWords, rowWords = 1 << 27, 16
)

// SolveOpt brackets the best assignment of whole arrivals by branch and price.
// A node's bound is its Configuration LP, and it branches on the number of
// arrivals along an edge. Where all those are whole the LP's value is attained,
// since min(1, load) is concave.
func SolveOpt(ctx context.Context, in *instance.Instance, best *solver.Incumbent) error {
	if in.Regime == instance.Vanishing {
		return matching.Solve(ctx, in, best)
	}
	start, err := startWarm(ctx, in, best.Options, func(a *allotment, dual prices) bool {
		return best.Offer(a, solver.Value(dual.value))
	})
	if start == nil {
		return err
	}
	tree := searchTree{best: best, budget: newBudget(best.Options)}
	return tree.search(ctx, treeNode{problem: start.problem, columns: start.columns, bound: best.Upper})
}

// An treeNode is a part of the search that is still to be explored.
type treeNode struct {
	problem *problem
	columns []configuration
	bound   float64
}

// A searchTree is the state of branch and price.
type searchTree struct {
	best   *solver.Incumbent
	budget *workBudget
	open   []treeNode // by rising bound
	// settled is the highest bound of the nodes that were dropped.
	settled float64
}

// search dives from the open node of highest bound, again and again.
func (t *searchTree) search(ctx context.Context, node treeNode) error {
	for {
		children, err := t.explore(ctx, node)
		if err != nil {
			return err
		}
		if len(children) > 0 {
			node = children[0]
			i, _ := slices.BinarySearchFunc(t.open, node.bound, func(n treeNode, bound float64) int {
				return cmp.Compare(n.bound, bound)
			})
			t.open = slices.Insert(t.open, i, children[1])
		} else if last := len(t.open) - 1; last >= 0 {
			node, t.open = t.open[last], t.open[:last]
		} else {
			t.report(0)
			return nil
		}
		if t.report(node.bound) || t.budget.spent() || t.full(node.problem) {
			return nil
		}
	}
}

// full reports whether the open nodes, each about as large as c, have taken the memory allowed.
func (t *searchTree) full(c *problem) bool {
	return len(t.open) > maxOpenWords/(len(c.edges)+rowWords*(len(c.held)+len(c.supply)))
}

// report offers the bound of the whole tree, given that of the node in hand.
func (t *searchTree) report(inHand float64) (closed bool) {
	bound := max(inHand, t.settled, t.best.Lower)
	if len(t.open) > 0 {
		bound = max(bound, t.open[len(t.open)-1].bound)
	}
	return t.best.Offer(nil, solver.Value(bound))
}

// prunes reports whether a node with that bound cannot beat the best allotment by more than the gap.
func (t *searchTree) prunes(bound float64) bool {
	return t.best.Lower >= bound*(1-t.best.Gap)
}

// explore bounds a node and rounds its solutions. It returns the node's two
// children, the likelier first, or none if it is settled.
func (t *searchTree) explore(ctx context.Context, node treeNode) ([]treeNode, error) {
	c := node.problem
	var last mixture
	if !t.prunes(node.bound) {
		master := newMaster(c, t.budget, node.columns)
		err := master.generate(ctx, 1-t.best.Lower/node.bound, func(mix mixture, dual prices) bool {
			last, node.bound = mix, min(node.bound, dual.value)
			t.best.Offer(c.roundAmounts(mix.amounts()), nil)
			t.best.Offer(c.roundParts(mix), nil)
			t.budget.left -= 2 * itemWork * float64(len(c.edges))
			t.report(node.bound)
			return t.prunes(node.bound) || node.bound-mix.value < branchEarly*(node.bound-t.best.Lower)
		})
		if err != nil {
			return nil, err
		}
	}
	e, amount := c.branchingEdge(last.amounts())
	if t.prunes(node.bound) || e < 0 {
		t.settled = max(t.settled, node.bound)
		return nil, nil
	}
	whole, fraction := math.Modf(amount)
	children := []treeNode{c.atLeast(e, whole+1).child(last, e, whole+1, node.bound),
		c.atMost(e, whole).child(last, e, 0, node.bound)}
	if fraction < 0.5 {
		slices.Reverse(children)
	}
	return children, nil
}

// branchingEdge returns the edge with the most gain at stake in its fraction of an arrival, or -1.
func (c *problem) branchingEdge(amounts []float64) (top int, amount float64) {
	top = -1
	topStake := 0.0
	for e, x := range amounts {
		edge := c.edges[e]
		_, fraction := splitAmount(x)
		if stake := fraction * (1 - fraction) * c.gain(edge.vertex, c.held[edge.vertex], edge.p); stake > topStake &&
			x < c.limit[e] {
			top, amount, topStake = e, x, stake
		}
	}
	return top, amount
}

// atMost returns the problem in which an edge takes no more than count.
func (c *problem) atMost(e int, count float64) *problem {
	child := *c
	child.limit = slices.Clone(c.limit)
	child.limit[e] = count
	return &child
}

// atLeast returns the problem in which an edge has been given count more arrivals.
func (c *problem) atLeast(e int, count float64) *problem {
	child, edge := c.atMost(e, c.limit[e]-count), c.edges[e]
	child.supply, child.held = slices.Clone(c.supply), slices.Clone(c.held)
	child.supply[edge.batch] -= count
	child.held[edge.vertex] += count * edge.p
	for _, f := range c.byBatch[edge.batch] {
		child.limit[f] = min(child.limit[f], child.supply[edge.batch])
	}
	for f := c.start[edge.vertex]; f < c.start[edge.vertex+1]; f++ {
		child.limit[f] = min(child.limit[f], math.Ceil(max(0, 1-child.held[edge.vertex])/c.edges[f].p))
	}
	return child
}

// child makes a node of the problem, cutting its parent's configurations to
// fit now that edge e has been given that many more arrivals.
func (c *problem) child(parent mixture, e int, given, bound float64) treeNode {
	node := treeNode{problem: c, bound: bound}
	for _, part := range parent.parts {
		if part.share <= keptShare {
			continue
		}
		set := part.configuration
		if slices.ContainsFunc(set.picks,
			func(pick knapsack.Pick) bool { return pick.ID == e || pick.Count > c.limit[pick.ID] }) {
			set.picks = nil
			for _, pick := range part.picks {
				if pick.ID == e {
					pick.Count -= given
				}
				if pick.Count = min(pick.Count, c.limit[pick.ID]); pick.Count > 0 {
					set.picks = append(set.picks, pick)
				}
			}
		}
		node.columns = append(node.columns, set)
	}
	return node
}
