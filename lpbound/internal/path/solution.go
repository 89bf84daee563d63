package path

import (
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A primal is a feasible offer for each column.
type primal struct {
	offers []float64
	value  float64
}

// primal makes a solution feasible.
func (p *program) primal(x []float64) primal {
	offers, value := solver.Pack(p.columns, p.rows, x)
	return primal{offers, value}
}

func (s primal) Objective() float64 { return s.value }

func (s primal) Certify(proof *verify.Proof) {
	verify.PartOf[verify.PathProof](proof).Offers = s.offers
}

// A dual is a feasible price for each row. A certificate holds the arrivals', from which the vertices' follow.
type dual struct {
	prices      []float64
	arrivalRows int
	value       float64
}

// dual keeps the arrivals' prices, and gives each vertex's row the least price that is feasible.
func (p *program) dual(y []float64) dual {
	prices := make([]float64, p.rows)
	copy(prices, y[:p.arrivalRows])
	for _, column := range p.columns {
		profit := column.gain
		for _, row := range column.arrivalRows() {
			profit -= prices[row]
		}
		prices[column.vertexRow()] = max(prices[column.vertexRow()], profit)
	}
	var value solver.Sum
	for _, price := range prices {
		value.Add(price)
	}
	return dual{prices, p.arrivalRows, value.Total}
}

func (s dual) Objective() float64 { return s.value }

func (s dual) Certify(proof *verify.Proof) {
	verify.PartOf[verify.PathProof](proof).Prices = s.prices[:s.arrivalRows]
}
