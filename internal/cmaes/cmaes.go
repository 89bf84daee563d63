// Package cmaes minimises a function of many numbers by the covariance matrix adaptation evolution strategy.
//
// It follows Hansen, "The CMA Evolution Strategy: A Tutorial", with its usual learning rates, and departs from it in
// three ways. Points are drawn through a Cholesky factor and not an eigendecomposition. They come in mirrored pairs, of
// which only the better may be selected, so that noise which the two share cancels. And the means are averaged, since
// under noise the latest one keeps wandering about the optimum.
//
// The method is written here because a long run must be able to go on from a file, and gonum's optimize.CmaEsChol
// keeps its state to itself.
package cmaes

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A State is all that lasts between rounds. It is never changed once made, and survives a round trip through JSON.
type State struct {
	Rounds int       `json:"rounds"`
	Mean   []float64 `json:"mean"`
	// Average weights the mean of each round by the square of its number.
	Average []float64 `json:"average"`
	// Step multiplies the deviations that Covariance gives.
	Step float64 `json:"step"`
	// Covariance is a square matrix, row by row. Only its lower triangle is used.
	Covariance []float64 `json:"covariance"`
	// Path and StepPath sum the recent moves of the mean, for adapting the covariance and the step.
	Path     []float64 `json:"path"`
	StepPath []float64 `json:"step_path"`
}

// maxStep keeps the points from flying off along directions in which the function is flat.
const maxStep = 1

// New returns the state that draws its first points around start, each number with the standard deviation step.
// There must be at least one number.
func New(start []float64, step float64) *State {
	d := len(start)
	s := &State{
		Mean: start, Average: start, Step: step,
		Covariance: make([]float64, d*d), Path: make([]float64, d), StepPath: make([]float64, d),
	}
	for i := range d {
		s.Covariance[i*d+i] = 1
	}
	return s
}

// Points returns the number of points in a round.
func (s *State) Points() int { return 2 * (3 + int(1.5*math.Log(float64(len(s.Mean))))) }

// A Round is a set of points that wait for their costs.
type Round struct {
	// Points are in mirrored pairs. Their costs should be sampled on the same random numbers.
	Points [][]float64
	from   *State
	// normals has a standard normal vector for each pair, and moves has the same with the state's covariance.
	normals, moves [][]float64
}

// Draw starts a round. It takes time cubic in the number of numbers.
func (s *State) Draw(r *rand.Rand) Round {
	d := len(s.Mean)
	covariance := blas64.Symmetric{Uplo: blas.Lower, N: d, Stride: d, Data: slices.Clone(s.Covariance)}
	factor, ok := lapack64.Potrf(covariance)
	if !ok {
		// Rounding has ruined the covariance, so it is learnt anew.
		return New(s.Mean, s.Step).Draw(r)
	}
	round := Round{from: s}
	for range s.Points() / 2 {
		normal := make([]float64, d)
		for i := range normal {
			normal[i] = r.NormFloat64()
		}
		move := slices.Clone(normal)
		blas64.Trmv(blas.NoTrans, factor, blas64.Vector{N: d, Inc: 1, Data: move})
		round.normals, round.moves = append(round.normals, normal), append(round.moves, move)
		for _, step := range []float64{s.Step, -s.Step} {
			round.Points = append(round.Points, floats.AddScaledTo(make([]float64, d), s.Mean, step, move))
		}
	}
	return round
}

// A choice is the better point of a pair.
type choice struct {
	pair               int
	sign, cost, weight float64
}

// choose returns the better point of each pair, best first, with weights that sum to 1.
func choose(costs []float64) []choice {
	chosen := make([]choice, len(costs)/2)
	for i := range chosen {
		if chosen[i] = (choice{pair: i, sign: 1, cost: costs[2*i]}); costs[2*i+1] < costs[2*i] {
			chosen[i].sign, chosen[i].cost = -1, costs[2*i+1]
		}
	}
	slices.SortStableFunc(chosen, func(a, b choice) int { return cmp.Compare(a.cost, b.cost) })
	total := 0.0
	for i := range chosen {
		chosen[i].weight = math.Log((float64(len(chosen)) + 0.5) / float64(i+1))
		total += chosen[i].weight
	}
	for i := range chosen {
		chosen[i].weight /= total
	}
	return chosen
}

// Finish returns the next state, given the cost of each point. A cost may be +Inf.
func (r Round) Finish(costs []float64) *State {
	old, chosen := r.from, choose(costs)
	d, size := len(old.Mean), float64(len(old.Mean))
	move, normal, squares := make([]float64, d), make([]float64, d), 0.0
	for _, c := range chosen {
		floats.AddScaled(move, c.sign*c.weight, r.moves[c.pair])
		floats.AddScaled(normal, c.sign*c.weight, r.normals[c.pair])
		squares += c.weight * c.weight
	}
	// The weights are worth this many equal ones.
	parents := 1 / squares
	s := &State{Rounds: old.Rounds + 1, Mean: floats.AddScaledTo(make([]float64, d), old.Mean, old.Step, move)}
	recent := 3 / float64(s.Rounds+2)
	s.Average = mix(1-recent, old.Average, recent, s.Mean)

	// The step grows if the recent moves point one way, and shrinks if they cancel.
	stepRate := (parents + 2) / (size + parents + 5)
	s.StepPath = mix(1-stepRate, old.StepPath, math.Sqrt(stepRate*(2-stepRate)*parents), normal)
	usualLength := math.Sqrt(size) * (1 - 1/(4*size) + 1/(21*size*size))
	excess := floats.Norm(s.StepPath, 2)/usualLength - 1
	s.Step = min(maxStep, old.Step*math.Exp(stepRate/(1+stepRate)*excess))

	// The covariance grows along the recent moves, and along the points that were chosen.
	pathRate := (4 + parents/size) / (size + 4 + 2*parents/size)
	s.Path = mix(1-pathRate, old.Path, math.Sqrt(pathRate*(2-pathRate)*parents), move)
	fromPath := 2 / ((size+1.3)*(size+1.3) + parents)
	fromChosen := min(1-fromPath, 2*(parents-1.75+1/parents)/((size+2)*(size+2)+parents))
	s.Covariance = floats.ScaleTo(make([]float64, d*d), 1-fromPath-fromChosen, old.Covariance)
	covariance := blas64.Symmetric{Uplo: blas.Lower, N: d, Stride: d, Data: s.Covariance}
	blas64.Syr(fromPath, blas64.Vector{N: d, Inc: 1, Data: s.Path}, covariance)
	for _, c := range chosen {
		blas64.Syr(fromChosen*c.weight, blas64.Vector{N: d, Inc: 1, Data: r.moves[c.pair]}, covariance)
	}
	return s
}

// mix returns a·x + b·y.
func mix(a float64, x []float64, b float64, y []float64) []float64 {
	sum := floats.ScaleTo(make([]float64, len(x)), a, x)
	floats.AddScaled(sum, b, y)
	return sum
}
