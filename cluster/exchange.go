package cluster

import (
	"hash/maphash"
	"io"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/stochmatch/stochmatch/internal/safefile"
)

// A market is the part of search.Exchange that a trade needs.
type market interface {
	Elites() ([]byte, error)
	Admit(elites []byte) (int, error)
}

// peers returns the islands, two at most, that one reads in a round. The first
// lies 1, 2, 4, … places on, which spreads news in about log n rounds. The second
// is drawn from all the others, so that no set of lost islands cuts one off.
func peers(island, islands, round int, seed uint64) []int {
	if islands < 2 {
		return nil
	}
	drawn := 1 + rand.New(rand.NewPCG(seed, uint64(round))).IntN(islands-1)
	return slices.Compact([]int{(island + doubling(round, islands-1)) % islands, (island + drawn) % islands})
}

// doubling returns 1, 2, 4, … in turn, up to a limit of at least 1.
func doubling(round, limit int) int { return 1 << (uint(round) % uint(bits.Len(uint(limit)))) }

// A trader is one island's side of the exchange.
type trader struct {
	folder
	island int
	seed   uint64
	// seen holds a hash of what was last taken from each peer, so that the same is not taken twice.
	seen     map[int]uint64
	hashSeed maphash.Seed
}

func newTrader(f folder, island int, seed uint64) *trader {
	return &trader{f, island, seed, map[int]uint64{}, maphash.MakeSeed()}
}

// trade publishes the island's elites, and returns how many of its peers' it
// took in. Only publishing can fail: a missing or damaged peer is skipped.
func (t *trader) trade(m market, round int) (admitted int, err error) {
	own, err := m.Elites()
	if err == nil {
		err = safefile.Write(t.of(t.island, elitesDir, ".json"), func(w io.Writer) error {
			_, err := w.Write(own)
			return err
		})
	}
	complete := true
	for _, peer := range peers(t.island, t.Islands, round, t.seed) {
		count, found := t.takeFrom(m, peer)
		admitted, complete = admitted+count, complete && found
	}
	if !complete && t.island > 0 {
		// Under a throttle or in a busy queue most peers have not started. Slurm starts the lower numbers first.
		count, _ := t.takeFrom(m, t.island-doubling(round, t.island))
		admitted += count
	}
	return admitted, err
}

// takeFrom admits a peer's elites if they are new, and reports whether it has published any.
func (t *trader) takeFrom(m market, peer int) (admitted int, found bool) {
	elites, err := os.ReadFile(t.of(peer, elitesDir, ".json"))
	if hash := maphash.Bytes(t.hashSeed, elites); err == nil && hash != t.seen[peer] {
		t.seen[peer] = hash
		admitted, _ = m.Admit(elites)
	}
	return admitted, err == nil
}
