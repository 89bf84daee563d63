package search

import (
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results/records"
)

func (s *Settings) known() primaldual.Known {
	return records.Category{Bound: s.Benchmark, Class: s.Class, P: s.P, MaxOffline: s.MaxOffline}.Known(s.Algorithm)
}
