package search

import (
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// A firstLive policy takes the first live neighbour. On more than most vertices it makes an illegal choice.
type firstLive struct{ most, offline int }

func firstLiveUpTo(name string, most int) algos.Algorithm {
	return algos.Stateful(name, func() algos.Policy { return &firstLive{most: most} })
}

func (f *firstLive) Start(offline []instance.Vertex, _ *rand.Rand) { f.offline = len(offline) }

func (f *firstLive) Choose(arrival algos.Arrival) int {
	if f.offline > f.most {
		return f.offline
	}
	for neighbour := range arrival.Neighbours {
		if neighbour.Live {
			return neighbour.Vertex
		}
	}
	return algos.Decline
}

func (*firstLive) Observe(int, bool) {}

func TestPolicyIsSearchedAtASmallPAndResumed(t *testing.T) {
	settings := tinySearch(1)
	settings.Algorithm = algos.SemiAdaptive
	dir := mustStart(t, settings)
	settings.Generations = 2
	result, err := Continue(t.Context(), dir, settings)
	if err != nil {
		t.Fatal(err)
	}
	if p := genome.TopP(result.Instance); p > policyP || result.Settings.P != policyP || result.Generations != 2 {
		t.Errorf("got p = %v in %+v", p, result.Run)
	}
}

func TestPolicysFaultEndsTheSearch(t *testing.T) {
	settings, dir := tinySearch(2), filepath.Join(t.TempDir(), "run")
	settings.Algorithm = firstLiveUpTo("first-live", 2)
	_, err := Start(t.Context(), dir, settings)
	if err == nil || !strings.Contains(err.Error(), "arrival 1") ||
		!safefile.Exists(filepath.Join(dir, storage.CheckpointFile)) {
		t.Errorf("got %v, or no checkpoint", err)
	}
}
