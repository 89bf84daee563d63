package records

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

// A Category is what a record is held in: an algorithm and a benchmark on a
// class of instances.
type Category struct {
	Algo  string            `json:"algo"`
	Bound lpbound.Benchmark `json:"bound"`
	Class instance.Class    `json:"class"`
	// P is the probability of every edge if the class is equal, else the most
	// that one may have. It is 0 if the class leaves it free.
	P float64 `json:"p,omitempty"`
	// MaxOffline limits the number of offline vertices; 0 is no limit.
	MaxOffline int `json:"max_offline,omitempty"`
}

// Name returns, for example, "ranking-matching-finite-equal-unweighted-p0.1-max7".
// A score formula, which is no file name, is replaced by "score-" and a hash.
func (c Category) Name() string {
	algorithm := c.Algo
	if c.isFormula() {
		sum := sha256.Sum256([]byte(strings.Join(strings.Fields(c.Algo), "")))
		algorithm = fmt.Sprintf("score-%x", sum[:4])
	}
	parts := []string{algorithm, string(c.Bound), strings.NewReplacer(", ", "-", " ", "-").Replace(c.Class.String())}
	if c.P > 0 {
		parts = append(parts, "p"+strconv.FormatFloat(c.P, 'g', -1, 64))
	}
	if c.MaxOffline > 0 {
		parts = append(parts, "max"+strconv.Itoa(c.MaxOffline))
	}
	return strings.Join(parts, "-")
}

func (c Category) isFormula() bool {
	return !slices.ContainsFunc(algos.BuiltIn(), func(a algos.Algorithm) bool { return a.Name() == c.Algo })
}

// settingOf describes the category to package primaldual, with the given algorithm in place of c.Algo.
func (c Category) settingOf(algorithm algos.Algorithm) primaldual.Setting {
	setting := primaldual.Setting{
		Algorithm: algorithm, Benchmark: c.Bound, Class: c.Class, MaxP: c.P, MaxOffline: c.MaxOffline,
	}
	if c.Class.Equal {
		setting.P = c.P
	}
	return setting
}

// setting checks the category and resolves its names.
func (c Category) setting() (primaldual.Setting, error) {
	setting := c.settingOf(nil)
	switch {
	case c.Class.Regime != instance.Finite && c.Class.Regime != instance.Vanishing:
		return setting, fmt.Errorf("unknown regime %q", c.Class.Regime)
	case !(c.P >= 0 && c.P <= 1) || c.P > 0 && c.Class.Regime != instance.Finite:
		return setting, fmt.Errorf("p is %v; a fixed p must be in (0,1], in the finite regime", c.P)
	case c.Class.RandomOrder && c.Class.Regime != instance.Finite:
		return setting, errors.New("random order needs the finite regime")
	case c.MaxOffline < 0:
		return setting, fmt.Errorf("the limit of %d offline vertices is negative", c.MaxOffline)
	}
	_, err := lpbound.ByName(string(c.Bound))
	if err == nil {
		setting.Algorithm, err = algos.ByName(c.Algo)
	}
	return setting, err
}

// admits returns the way in which an instance is outside the class, or nil.
func (c Category) admits(in *instance.Instance) error {
	class, top := in.Class(), 0.0
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			top = max(top, edge.P)
		}
	}
	switch {
	case !c.Class.Contains(class):
		return fmt.Errorf("the instance is %v, outside the class: %v", class, c.Class)
	case c.P > 0 && (top > c.P || c.Class.Equal && top != c.P):
		return fmt.Errorf("the instance has p = %v, outside the class of p = %v", top, c.P)
	case c.MaxOffline > 0 && len(in.Offline) > c.MaxOffline:
		return fmt.Errorf("the instance has %d offline vertices, outside the class of at most %d",
			len(in.Offline), c.MaxOffline)
	}
	return nil
}
