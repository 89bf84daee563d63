// Package knapsack solves the bounded knapsack problem in which overfilling is
// allowed but earns nothing:
//
//	max Rate·min(Room, Σ k·Size) − Σ k·Cost   over whole k from 0 to Count.
package knapsack

import (
	"cmp"
	"math"
	"slices"
)

// An Item has Count copies, a whole number. Size is positive and Cost is not negative.
type Item struct {
	ID                int
	Size, Cost, Count float64
}

// A Pick is a positive number of copies of the item with that ID.
type Pick struct {
	ID    int
	Count float64
}

// A Problem is a knapsack and the items on offer.
type Problem struct {
	Rate, Room float64
	Items      []Item
}

// A Result is the best packing found, and a bound on all packings.
type Result struct {
	Picks         []Pick
	Profit, Bound float64
	// Steps is the work done, and CutShort whether it ran out.
	Steps    int
	CutShort bool
}

// Solve searches depth first until Bound is within slack of Profit, or for
// about maxSteps steps, when Bound is that of the fractional problem. Items of
// one size need no search. It overwrites the problem's items.
func Solve(problem Problem, slack float64, maxSteps int) Result {
	if problem.Room <= 0 {
		return Result{}
	}
	s := search{rate: problem.Rate, slack: slack, maxSteps: maxSteps}
	s.items = slices.DeleteFunc(problem.Items, func(item Item) bool { return item.Count == 0 || s.margin(item) <= 0 })
	slices.SortFunc(s.items, func(a, b Item) int {
		return cmp.Or(cmp.Compare(a.Cost/a.Size, b.Cost/b.Size), cmp.Compare(b.Size, a.Size), a.ID-b.ID)
	})
	s.packGreedily(problem.Room)
	if slices.ContainsFunc(s.items, func(item Item) bool { return item.Size != s.items[0].Size }) {
		bound := s.relax(0, problem.Room)
		s.branch(0, problem.Room, 0, bound)
		if s.CutShort {
			s.Bound = bound
		}
	}
	s.Bound = max(s.Bound, s.Profit)
	return s.Result
}

// A search is the state of branch and bound.
type search struct {
	Result
	items       []Item // by rising cost per size
	rate, slack float64
	maxSteps    int
	path        []Pick
}

// margin is the profit of a copy that fits whole.
func (s *search) margin(item Item) float64 { return float64(s.rate*item.Size) - item.Cost }

// fitting is the number of copies that fit whole.
func (item Item) fitting(room float64) float64 { return min(item.Count, math.Floor(room/item.Size)) }

func (item Item) roomAfter(copies, room float64) float64 { return max(0, room-copies*item.Size) }

// packGreedily takes copies in order while they pay.
func (s *search) packGreedily(room float64) {
	for _, item := range s.items {
		copies := item.fitting(room)
		room = item.roomAfter(copies, room)
		s.Profit += copies * s.margin(item)
		if last := s.rate*room - item.Cost; copies < item.Count && last > 0 {
			copies, room = copies+1, 0
			s.Profit += last
		}
		if copies > 0 {
			s.Picks = append(s.Picks, Pick{item.ID, copies})
		}
	}
}

// relax returns the profit from the items from first on, if they could be cut.
func (s *search) relax(first int, room float64) float64 {
	profit := 0.0
	for _, item := range s.items[first:] {
		s.Steps++
		if item.Count*item.Size >= room {
			return profit + room/item.Size*s.margin(item)
		}
		room -= item.Count * item.Size
		profit += item.Count * s.margin(item)
	}
	return profit
}

// prunes reports whether packings under that bound can be passed over, and
// if so makes the result's bound cover them.
func (s *search) prunes(bound float64) bool {
	if bound > s.Profit+s.slack {
		return false
	}
	s.Bound = max(s.Bound, bound)
	return true
}

// branch tries every useful count of item i, given the path so far.
func (s *search) branch(i int, room, profit, bound float64) {
	if i == len(s.items) || room == 0 {
		s.record(profit)
		return
	}
	if s.prunes(bound) {
		return
	}
	item, depth := s.items[i], len(s.path)
	most := item.fitting(room)
	if most < item.Count {
		// A copy that overfills is the last of its packing.
		s.path = append(s.path, Pick{item.ID, most + 1})
		s.record(profit + most*s.margin(item) + s.rate*item.roomAfter(most, room) - item.Cost)
	}
	for copies := most; copies >= 0; copies-- {
		if s.Steps++; s.Steps > s.maxSteps {
			s.CutShort = true
			return
		}
		left, earned := item.roomAfter(copies, room), profit+copies*s.margin(item)
		if copies < item.Count {
			bound = earned + s.relax(i+1, left)
		}
		if s.prunes(bound) {
			return // fewer copies only lower the bound
		}
		if s.path = s.path[:depth]; copies > 0 {
			s.path = append(s.path, Pick{item.ID, copies})
		}
		s.branch(i+1, left, earned, bound)
	}
}

// record keeps the path if it is the best packing so far.
func (s *search) record(profit float64) {
	if profit > s.Profit {
		s.Steps += len(s.path)
		s.Profit, s.Picks = profit, append(s.Picks[:0], s.path...)
	}
}
