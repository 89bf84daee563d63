package generators

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// Params chooses one instance of a family. A zero field takes its default.
type Params struct {
	// N is the number of offline vertices, by default 10.
	N int
	// K is the number of wide batches of nested, pool and thick-z. The default
	// is near the hardest for nested and pool, and half of N for thick-z.
	K int
	// P is the probability of an edge, or the largest if they are unequal.
	// With 0 the instance is vanishing: masses are 1, and 1 is the largest rate.
	P float64
	// Seed fixes all that is random.
	Seed uint64
	// Arrivals is the number of batches of complete and the random models. It
	// defaults to N, and to N/P for a finite random model.
	Arrivals int
	// Degree is an arrival's number of neighbours in a random model, or its
	// mean. It defaults to 5, or to half of N if that is less.
	Degree int
	// Probabilities defaults to Equal.
	Probabilities Probabilities
	// PMin is the least of unequal values, by default a tenth of the largest.
	PMin float64
	// Weighted draws weights uniformly from [1, MaxWeight].
	Weighted bool
	// MaxWeight defaults to 10. Setting it implies Weighted.
	MaxWeight float64
}

// largestValue returns the largest probability or rate.
func (p Params) largestValue() float64 { return cmp.Or(p.P, 1) }

// arrivalsFor returns how many arrivals bring the given load.
func (p Params) arrivalsFor(load int) float64 {
	return math.Round(float64(load) / p.largestValue())
}

// resolve checks p and fills in its defaults.
func (r recipe) resolve(p *Params) error {
	switch {
	case p.K != 0 && r.ShareK == 0:
		return errors.New("k does not apply to this family")
	case p.Arrivals != 0 && !r.takesArrivals:
		return errors.New("arrivals does not apply to this family, which has n batches")
	case p.Degree != 0 && !r.Random:
		return errors.New("degree applies only to the random models")
	}
	if err := p.resolveValues(); err != nil {
		return err
	}
	return r.resolveSizes(p)
}

func (r recipe) resolveSizes(p *Params) error {
	p.N = cmp.Or(p.N, 10)
	p.K = cmp.Or(p.K, max(1, int(math.Round(cmp.Or(r.ShareK, 1)*float64(p.N)))))
	p.Degree = cmp.Or(p.Degree, max(1, min(5, p.N/2)))
	arrivals := float64(cmp.Or(p.Arrivals, p.N))
	if r.Random && p.Arrivals == 0 {
		arrivals = p.arrivalsFor(p.N)
	}
	switch {
	case p.N < 1 || p.N > instance.MaxOffline:
		return fmt.Errorf("n is %d; it must be from 1 to %d", p.N, instance.MaxOffline)
	case p.K < 1 || p.K > p.N:
		return fmt.Errorf("k is %d; it must be from 1 to n = %d", p.K, p.N)
	case p.Degree < 1 || p.Degree > p.N:
		return fmt.Errorf("degree is %d; it must be from 1 to n = %d", p.Degree, p.N)
	case arrivals < 1 || arrivals > instance.MaxEdges:
		return fmt.Errorf("arrivals is %.0f; it must be from 1 to %d", arrivals, instance.MaxEdges)
	}
	p.Arrivals = int(arrivals)
	if edges := r.edges(*p); edges > instance.MaxEdges {
		return fmt.Errorf("%.0f edges would pass the limit of %d", edges, instance.MaxEdges)
	}
	return nil
}

func (p *Params) resolveValues() error {
	// A batch holds 1/P arrivals, and counts end at 1e15.
	const smallest, heaviest = 1e-15, 1e100
	if p.P != 0 && !(p.P >= smallest && p.P <= 1) {
		return fmt.Errorf("p is %v; it must be from %v to 1, or left out for a vanishing instance", p.P, smallest)
	}
	p.Probabilities = cmp.Or(p.Probabilities, Equal)
	switch p.Probabilities {
	case Equal:
		if p.PMin != 0 {
			return fmt.Errorf("a least p applies only to %s or %s probabilities", Product, Independent)
		}
	case Product, Independent:
		if p.PMin != 0 && !(p.PMin >= smallest && p.PMin <= p.largestValue()) {
			return fmt.Errorf("the least p is %v; it must be from %v to %v", p.PMin, smallest, p.largestValue())
		}
		p.PMin = cmp.Or(p.PMin, p.largestValue()/10)
	default:
		return fmt.Errorf("unknown probabilities %q; use %s, %s or %s", p.Probabilities, Equal, Product, Independent)
	}
	if p.Weighted {
		p.MaxWeight = cmp.Or(p.MaxWeight, 10)
	}
	p.MaxWeight = cmp.Or(p.MaxWeight, 1)
	if !(p.MaxWeight >= 1 && p.MaxWeight <= heaviest) {
		return fmt.Errorf("the largest weight is %v; it must be from 1 to %v", p.MaxWeight, heaviest)
	}
	return nil
}
