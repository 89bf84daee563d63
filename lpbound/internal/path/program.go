package path

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// The size of a component is its edges, counted once for each arrival, times its outcomes.
const (
	maxEdges         = 12
	maxComponentSize = maxEdges << maxEdges
	maxComponents    = 10
	maxSize          = maxComponents * maxComponentSize
)

// Admit refuses an instance that is vanishing or beyond a limit.
func Admit(in *instance.Instance, _ float64) error {
	_, err := components(in)
	return err
}

// components returns the connected components of an instance, or why the instance is refused.
func components(in *instance.Instance) ([]instance.Instance, error) {
	if in.Regime != instance.Finite {
		return nil, badinput.Errorf("the instance is vanishing, and the Path-based LP needs a finite one")
	}
	labels, count := graph.Components(in)
	edges, coins, degrees := make([]float64, count), make([]float64, count), degreesOf(in)
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			edges[labels[edge.To]] += batch.Size
			if isCoin(edge, degrees) {
				coins[labels[edge.To]] += batch.Size
			}
		}
	}
	total := 0.0
	for c := range count {
		size := edges[c] * math.Exp2(coins[c])
		if size > maxComponentSize {
			return nil, badinput.Errorf("a connected component has %.0f edges, counted once for each arrival; "+
				"the limit is %d, or more if some have p = 1", edges[c], maxEdges)
		}
		total += size
	}
	if total > maxSize {
		return nil, badinput.Errorf("the %d connected components are together beyond the limit, which is as much as "+
			"%d components of %d edges", count, maxComponents, maxEdges)
	}
	return graph.Split(in, labels, count), nil
}

// degreesOf counts the single arrivals next to each vertex.
func degreesOf(in *instance.Instance) []float64 {
	degrees := make([]float64, len(in.Offline))
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			degrees[edge.To] += batch.Size
		}
	}
	return degrees
}

// isCoin reports whether an edge needs two outcomes. A vertex's only edge does not: no constraint reads its outcome,
// so offers can be averaged over it, and it acts as a sure edge that pays w·p.
func isCoin(edge instance.Edge, degrees []float64) bool { return edge.P < 1 && degrees[edge.To] > 1 }

// A program has a row for each arrival and outcome of its component, and after those one for each vertex and outcome.
// Every limit and every entry is 1.
type program struct {
	arrivalRows, rows int
	// columns is in the order of a certificate: by component, arrival, outcome and vertex.
	columns []column
}

// A column is the offer on an edge in an outcome in which the edge succeeds. It is also the offer in the outcome that
// differs only in that edge, where it takes up the arrival but neither gains nor takes up the vertex.
type column struct {
	gain float64
	// rows has the arrival's row in the first of these outcomes, its row in the second if there is one, and last the
	// vertex's row.
	rows []int
}

func (c column) Gain() float64      { return c.gain }
func (c column) Rows() []int        { return c.rows }
func (c column) arrivalRows() []int { return c.rows[:len(c.rows)-1] }
func (c column) vertexRow() int     { return c.rows[len(c.rows)-1] }

// profit is the gain less the prices of all the column's rows.
func (c column) profit(prices []float64) float64 {
	profit := c.gain
	for _, row := range c.rows {
		profit -= prices[row]
	}
	return profit
}

func newProgram(in *instance.Instance) (*program, error) {
	parts, err := components(in)
	if err != nil {
		return nil, err
	}
	p := new(program)
	vertexRows := 0
	for i := range parts {
		vertexRows += p.addComponent(&parts[i], vertexRows)
	}
	for _, column := range p.columns {
		column.rows[len(column.rows)-1] += p.arrivalRows
	}
	p.rows = p.arrivalRows + vertexRows
	return p, nil
}

// addComponent adds the columns of a component, numbers its vertices' rows from first, and returns how many those are.
func (p *program) addComponent(part *instance.Instance, first int) int {
	degrees := degreesOf(part)
	chances, bit := outcomeChances(part, degrees), 1
	for _, batch := range part.Batches {
		for range int(batch.Size) {
			bits := make([]int, len(batch.Edges))
			for i, edge := range batch.Edges {
				if isCoin(edge, degrees) {
					bits[i], bit = bit, 2*bit
				}
			}
			for outcome, chance := range chances {
				for i, edge := range batch.Edges {
					gain := part.Offline[edge.To].Weight * chance
					own, vertex := p.arrivalRows+outcome, first+edge.To*len(chances)+outcome
					if bits[i] == 0 {
						p.columns = append(p.columns, column{gain * edge.P, []int{own, vertex}})
					} else if outcome&bits[i] != 0 {
						p.columns = append(p.columns, column{gain, []int{own, own - bits[i], vertex}})
					}
				}
			}
			p.arrivalRows += len(chances)
		}
	}
	return len(part.Offline) * len(chances)
}

// outcomeChances returns the chance of each outcome of a component. Its number has a bit for each coin, the first
// coin's lowest, which is set if that edge succeeds.
func outcomeChances(part *instance.Instance, degrees []float64) []float64 {
	chances := []float64{1}
	for _, batch := range part.Batches {
		for range int(batch.Size) {
			for _, edge := range batch.Edges {
				if !isCoin(edge, degrees) {
					continue
				}
				for outcome, chance := range chances {
					chances = append(chances, chance*edge.P)
					chances[outcome] = chance * (1 - edge.P)
				}
			}
		}
	}
	return chances
}
