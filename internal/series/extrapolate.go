package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An observation is a term of a sequence whose limit is sought.
type observation struct {
	n, value, stdErr float64
	// rounding is by how much the shares of the classes at this size miss those of the limit.
	rounding float64
}

// An extrapolation is an estimate of a limit.
type extrapolation struct {
	limit, stdErr float64
	// form is the likeliest form of convergence, and doubt the probability of all those that do not settle.
	form  string
	doubt float64
	// critical is the probability of all forms but 1/n.
	critical float64
	// deviations is the covariance of the values around the limit, without sampling, averaged over the models.
	deviations covariance
}

// A limit counts as settled up to this doubt and this error.
const mostDoubt, widestError = 0.5, 0.02

func (e extrapolation) settled() bool { return e.doubt <= mostDoubt && e.stdErr <= widestError }

// allowForNearMiss widens the error for a sequence that may only be nearly critical.
//
// Such a sequence converges slowly towards a false limit, and turns away at a size that may lie far beyond the last.
// If it falls short by a share z of the distance that is left, the values bend by only about z² of that distance. So a
// shortfall stays unseen up to the geometric mean of the distance and the error.
func (e *extrapolation) allowForNearMiss(observations []observation) {
	e.stdErr = math.Sqrt(e.stdErr * (e.stdErr + e.critical*math.Abs(e.distanceLeft(observations))))
}

// distanceLeft is the fitted deviation at the last size, whose own value may have had few trials.
func (e extrapolation) distanceLeft(observations []observation) float64 {
	c, rest, last := slices.Clone(e.deviations), make([]float64, len(observations)), len(observations)-1
	for i, o := range observations {
		c.row(i)[i] += o.variance()
		rest[i] = o.value - e.limit
	}
	distance := rest[last]
	if c.factor() {
		// This takes off the expected sampling error of the last value, given all values.
		c.whiten(rest)
		distance -= observations[last].variance() * rest[last] / c.row(last)[last]
	}
	return distance
}

// A kernel is the covariance of a sequence's deviations from its limit at two sizes, for an amplitude of 1. Sizes
// count in units of the first, so a series' terms are about 1 there.
type kernel func(x, y float64) float64

// A form is one way in which a sequence may near its limit, or fail to. Every form has a series in 1/n besides.
type form struct {
	name   string
	prior  float64
	kernel kernel
	// unsettled marks a form whose limit, if it has one, lies too far beyond every size to be estimated.
	unsettled bool
	// lasting says that the deviations never fade, so that they are part of the limit's error.
	lasting bool
}

// damping is the expected ratio between successive terms of a series at the first size.
const damping = 0.4

// powerSeries is the kernel of a series in n^-exponent whose coefficients are independent.
func powerSeries(exponent float64) kernel {
	return func(x, y float64) float64 {
		t := math.Pow(x*y, -exponent)
		return t / (1 - damping*damping*t)
	}
}

// withLogarithm multiplies each term of a kernel by a power of log n.
func withLogarithm(power float64, kernel kernel) kernel {
	return func(x, y float64) float64 {
		return math.Pow((1+math.Log(x)/2)*(1+math.Log(y)/2), power) * kernel(x, y)
	}
}

// wandering is the kernel of deviations that are alike at sizes within a factor of about e^length.
func wandering(length float64) kernel {
	return func(x, y float64) float64 { return math.Exp(-math.Pow(math.Log(x/y)/length, 2) / 2) }
}

// fading makes the deviations of a kernel fall as 1/n.
func fading(kernel kernel) kernel {
	return func(x, y float64) float64 { return kernel(x, y) / (x * y) }
}

func sum(a, b kernel) kernel {
	return func(x, y float64) float64 { return a(x, y) + b(x, y) }
}

// forms lists the forms. A fluid limit is neared as 1/n, as log n/n if a rate diverges at its end, and as 1/√n if it
// is critical. The other powers stand for all that lies between and beyond those.
var forms = []form{
	{name: "1/n", prior: 0.4, kernel: powerSeries(1)},
	// A sequence that starts late is of order 1/n, but follows no short series at the first sizes.
	{name: "1/n", prior: 0.03, kernel: fading(wandering(1))},
	{name: "log n/n", prior: 0.15, kernel: withLogarithm(1, powerSeries(1))},
	{name: "log² n/n", prior: 0.03, kernel: sum(withLogarithm(2, powerSeries(1)), withLogarithm(1, powerSeries(1)))},
	{name: "n^(-2/3)", prior: 0.05, kernel: powerSeries(2.0 / 3)},
	{name: "1/√n", prior: 0.2, kernel: powerSeries(0.5)},
	{name: "√(log n/n)", prior: 0.03, kernel: withLogarithm(0.5, powerSeries(0.5))},
	{name: "log n/√n", prior: 0.01, kernel: sum(withLogarithm(1, powerSeries(0.5)), powerSeries(0.5))},
	{name: "n^(-1/3)", prior: 0.03, kernel: powerSeries(1.0 / 3)},
	{name: "n^(-1/4)", prior: 0.01, kernel: powerSeries(0.25)},
	{name: "1/log n", prior: 0.005, kernel: withLogarithm(-1, powerSeries(0)), unsettled: true},
	{name: "drift", prior: 0.002, kernel: wandering(3), unsettled: true, lasting: true},
	{name: "oscillation", prior: 0.002, kernel: wandering(0.7), unsettled: true, lasting: true},
	{name: "scatter", prior: 0.002, kernel: wandering(0.01), unsettled: true, lasting: true},
}

// amplitudes are the sizes that a form, and the series in 1/n, may have at the first size. Each is equally likely.
var amplitudes = []float64{1e-3, 1e-2, 1e-1}

// A jitter is a deviation that is independent from size to size. It has a part in proportion to the rounding of the
// shares, and one in proportion to 1/n for all other rounding.
type jitter struct{ prior, perRounding, perVertex float64 }

var jitters = []jitter{
	{0.3, 0.003, 0}, {0.3, 0.05, 0}, {0.2, 0.5, 0}, {0.1, 0.05, 0.003}, {0.07, 0.3, 0.03}, {0.03, 0.5, 0.3},
}

// resolution is the least error of a value. It keeps the covariances well clear of singular.
const resolution = 5e-7

func (o observation) variance() float64 { return o.stdErr*o.stdErr + resolution*resolution }

// extrapolate estimates the limit of observations at rising sizes.
//
// Small sizes may follow no form yet, so the estimate is repeated without them. Whatever sampling does not explain of
// the difference between the two is added to the error.
func extrapolate(observations []observation) extrapolation {
	all, upper := average(observations), average(observations[len(observations)/3:])
	difference := upper.limit - all.limit
	explained := max(0, upper.stdErr*upper.stdErr-all.stdErr*all.stdErr)
	all.stdErr = math.Sqrt(all.stdErr*all.stdErr + max(0, difference*difference-explained))
	// Shares that are close to a simple fraction round to it at every size, which no jitter would show.
	all.stdErr = math.Hypot(all.stdErr, observations[len(observations)-1].rounding/3)
	if upper.doubt > max(all.doubt, mostDoubt) {
		all.doubt, all.form = upper.doubt, upper.form
	}
	return all
}

// A model is a form with its amplitudes and a jitter, and what it makes of the observations.
type model struct {
	fit
	form int
	// smooth is the covariance of the form and the series in 1/n, and jitter has the variances of the jitter.
	smooth covariance
	jitter []float64
}

// addTo adds a multiple of the covariance of the model's deviations to c.
func (m model) addTo(c covariance, multiple float64) {
	floats.AddScaled(c, multiple, m.smooth)
	for i, variance := range m.jitter {
		c.row(i)[i] += multiple * variance
	}
}

// fitModels fits every model. The evidence of each includes its prior.
func fitModels(observations []observation) []model {
	size, first := len(observations), observations[0].n
	tabulate := func(kernel kernel) covariance {
		return newCovariance(size, func(i, j int) float64 {
			return kernel(observations[i].n/first, observations[j].n/first)
		})
	}
	values, regular := make([]float64, size), tabulate(powerSeries(1))
	sampling, variances := make(covariance, len(regular)), make([][]float64, len(jitters))
	for i, o := range observations {
		values[i], sampling.row(i)[i] = o.value, o.variance()
		for j, jitter := range jitters {
			deviation := math.Hypot(jitter.perRounding*o.rounding, jitter.perVertex/o.n)
			variances[j] = append(variances[j], deviation*deviation)
		}
	}
	var models []model
	room := make(covariance, len(regular))
	for f, form := range forms {
		leading := tabulate(form.kernel)
		for pair := range len(amplitudes) * len(amplitudes) {
			a, b := amplitudes[pair/len(amplitudes)], amplitudes[pair%len(amplitudes)]
			smooth := floats.ScaleTo(make(covariance, len(regular)), a*a, leading)
			floats.AddScaled(smooth, b*b, regular)
			for j, jitter := range jitters {
				m, ok := model{form: f, smooth: smooth, jitter: variances[j]}, false
				copy(room, sampling)
				m.addTo(room, 1)
				if m.fit, ok = fitConstant(room, values); !ok {
					continue
				}
				m.logEvidence += math.Log(form.prior * jitter.prior)
				if form.lasting {
					m.variance += a * a
				}
				models = append(models, m)
			}
		}
	}
	return models
}

// average is Bayesian model averaging: each model counts by how well it predicts the observations. The error holds
// both each model's own and their disagreement.
func average(observations []observation) (e extrapolation) {
	models := fitModels(observations)
	weights, byForm := make([]float64, len(models)), make([]float64, len(forms))
	for i, m := range models {
		weights[i] = m.logEvidence
	}
	total := floats.LogSumExp(weights)
	e.deviations = make(covariance, len(models[0].smooth))
	for i, m := range models {
		weights[i] = math.Exp(weights[i] - total)
		e.limit += weights[i] * m.limit
		byForm[m.form] += weights[i]
		m.addTo(e.deviations, weights[i])
		if forms[m.form].name != forms[0].name {
			e.critical += weights[i]
		}
		if forms[m.form].unsettled {
			e.doubt += weights[i]
		}
	}
	e.form = forms[slices.Index(byForm, slices.Max(byForm))].name
	e.stdErr = mixtureError(models, weights, e.limit)
	return e
}

// mixtureError is the standard deviation of the models' mixture. A mixture has long tails, so that is raised until
// three errors leave out no more than they would of a normal distribution.
func mixtureError(models []model, weights []float64, mean float64) float64 {
	const errors, normalTails, step = 3, 0.0027, 1.03
	variance := 0.0
	for i, m := range models {
		variance += weights[i] * (m.variance + (m.limit-mean)*(m.limit-mean))
	}
	for stdErr := math.Sqrt(variance); ; stdErr *= step {
		tails := 0.0
		for i, m := range models {
			if weights[i] > 1e-9 {
				offset, scale := m.limit-mean, math.Sqrt(2*m.variance)
				reach := errors * stdErr
				tails += weights[i] * (math.Erfc((reach-offset)/scale) + math.Erfc((reach+offset)/scale)) / 2
			}
		}
		if !(tails > normalTails) {
			return stdErr
		}
	}
}

// predictedVariance is the variance of the limit if the values had the given sampling variances. It takes all
// deviations that the models allow as one model, and so also rewards the measurements that tell the models apart.
func (e extrapolation) predictedVariance(sampling []float64) float64 {
	c := slices.Clone(e.deviations)
	for i, variance := range sampling {
		c.row(i)[i] += variance + resolution*resolution
	}
	if f, ok := fitConstant(c, make([]float64, len(sampling))); ok {
		return f.variance
	}
	return math.Inf(1)
}
