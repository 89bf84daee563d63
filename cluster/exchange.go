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
	doubling := 1 << (uint(round) % uint(bits.Len(uint(islands-1))))
	drawn := 1 + rand.New(rand.NewPCG(seed, uint64(round))).IntN(islands-1)
	return slices.Compact([]int{(island + doubling) % islands, (island + drawn) % islands})
}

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
	for _, peer := range peers(t.island, t.Islands, round, t.seed) {
		elites, readErr := os.ReadFile(t.of(peer, elitesDir, ".json"))
		if hash := maphash.Bytes(t.hashSeed, elites); readErr == nil && hash != t.seen[peer] {
			t.seen[peer] = hash
			count, _ := m.Admit(elites)
			admitted += count
		}
	}
	return admitted, err
}
