package check

import (
	"context"
	"fmt"
	"math/big"
)

// A calculation follows lower bounds on the chances of an algorithm's states. After an error its steps lose all
// states, so its loops end soon and need not look at err.
type calculation struct {
	*graph
	algo Algorithm
	// one is the integer that stands for a chance of 1.
	one *big.Int

	ctx      context.Context
	progress func(float64)
	work     int64
	err      error
}

// spend counts work, and reports whether the calculation goes on.
func (c *calculation) spend(work int64) bool {
	const reportEvery = 1 << 16
	before := c.work
	switch c.work += work; {
	case c.err != nil:
	case c.work > MaxWork:
		c.err = fmt.Errorf("more than %.0e units of work are %w", float64(MaxWork), ErrTooLarge)
	case c.work/reportEvery > before/reportEvery:
		if c.err = c.ctx.Err(); c.progress != nil {
			c.progress(float64(c.work) / MaxWork)
		}
	}
	return c.err == nil
}

// chances holds a lower bound on the chance of each state, in units of 1/one.
type chances[State comparable] map[State]*big.Int

func (d chances[State]) add(state State, chance *big.Int) {
	if sum, ok := d[state]; ok {
		sum.Add(sum, chance)
	} else if chance.Sign() > 0 {
		d[state] = new(big.Int).Set(chance)
	}
}

// of returns the chance of a state, which may be 0.
func (d chances[State]) of(state State) *big.Int {
	if chance, ok := d[state]; ok {
		return chance
	}
	return new(big.Int)
}

// A move leads to a state, with the chance numerator/denominator.
type move[State comparable] struct {
	to                     State
	numerator, denominator *big.Int
}

func surely[State comparable](to State) []move[State] {
	return []move[State]{{to, unit.Num(), unit.Num()}}
}

// either returns the moves of one of some equally likely offers, which succeeds with the chance p.
func either[State comparable](success, failure State, p *big.Rat, offers int) []move[State] {
	denominator := new(big.Int).Mul(p.Denom(), big.NewInt(int64(offers)))
	return []move[State]{{success, p.Num(), denominator}, {failure, new(big.Int).Sub(p.Denom(), p.Num()), denominator}}
}

// step moves every state on. price is the work for each.
func step[State comparable](
	c *calculation, before chances[State], moves func(State) []move[State], price int,
) chances[State] {
	after, part := make(chances[State], len(before)), new(big.Int)
	c.spend(int64(price))
	for state, chance := range before {
		if !c.spend(int64(price)) {
			return nil
		}
		for _, m := range moves(state) {
			after.add(m.to, part.Quo(part.Mul(chance, m.numerator), m.denominator))
		}
	}
	return after
}

// law returns P(0), P(1), …, where P(k+1)/P(k) = ratio(k), which falls with k.
func (c *calculation) law(ratio func(k int64) *big.Rat) []*big.Int {
	times := func(x *big.Int, r *big.Rat) *big.Rat { return new(big.Rat).Mul(new(big.Rat).SetInt(x), r) }
	low, high, total := []*big.Int{c.one}, c.one, new(big.Int).Set(c.one)
	for {
		r := ratio(int64(len(low) - 1))
		if r.Cmp(big.NewRat(1, 2)) <= 0 && new(big.Int).Mul(high, c.one).Cmp(total) <= 0 ||
			!c.spend(int64(20+high.BitLen()/8)) {
			break
		}
		low, high = append(low, floor(times(low[len(low)-1], r))), ceil(times(high, r))
		total.Add(total, high)
	}
	// Each further term is at most half of the one before, so together they are at most the last.
	total.Add(total, high)
	for k, term := range low {
		low[k] = new(big.Int).Mul(term, c.one)
		low[k].Quo(low[k], total)
	}
	return low
}

func (c *calculation) poisson(mean *big.Rat) []*big.Int {
	return c.law(func(k int64) *big.Rat { return new(big.Rat).Quo(mean, big.NewRat(k+1, 1)) })
}

// binomial needs p below 1.
func (c *calculation) binomial(count, p *big.Rat) []*big.Int {
	odds := new(big.Rat).Quo(p, new(big.Rat).Sub(unit, p))
	return c.law(func(k int64) *big.Rat {
		r := new(big.Rat).Sub(count, big.NewRat(k, 1))
		return r.Mul(r.Quo(r, big.NewRat(k+1, 1)), odds)
	})
}

// serve returns the chances after a batch. offer(scale) gives the moves of one arrival whose every p is divided by
// scale.
func serve[State comparable](
	c *calculation, now chances[State], b batch, offer func(scale *big.Rat) func(State) []move[State], price int,
) chances[State] {
	if c.finite && (b.top.Cmp(unit) == 0 || c.algo == Balance) {
		count := int64(MaxWork + 1)
		if b.size.Cmp(big.NewRat(count, 1)) < 0 {
			count = b.size.Num().Int64()
		}
		c.spend(count)
		for moves := offer(unit); count > 0 && c.err == nil; count-- {
			now = step(c, now, moves, price)
		}
		return now
	}
	// A failure changes nothing. So keep each arrival with the chance top: their number is binomial or Poisson.
	var kept []*big.Int
	if c.finite {
		kept = c.binomial(b.size, b.top)
	} else {
		kept = c.poisson(new(big.Rat).Mul(b.size, b.top))
	}
	mixed, moves, part := chances[State]{}, offer(b.top), new(big.Int)
	for _, weight := range kept {
		for state, chance := range now {
			mixed.add(state, part.Mul(chance, weight))
		}
		now = step(c, now, moves, price)
	}
	for state, chance := range mixed {
		if chance.Quo(chance, c.one).Sign() == 0 {
			delete(mixed, state)
		}
	}
	return mixed
}
