package cluster

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
)

// A population is the part of search.Exchange that an exchanger needs.
type population interface {
	Elites() ([]byte, error)
	Admit(elites []byte) (int, error)
}

// peers returns the islands, two at most, whose elites an island reads in a round. The first lies 1, 2, 4, … places
// ahead in turn, so a good genome reaches n islands in about log₂ n rounds. The second is drawn from all the others,
// so that no set of lost islands cuts one off.
func peers(island, islands, round int, seed uint64) []int {
	if islands < 2 {
		return nil
	}
	drawn := 1 + rand.New(rand.NewPCG(seed, uint64(round))).IntN(islands-1)
	return slices.Compact([]int{(island + doubling(round, islands-1)) % islands, (island + drawn) % islands})
}

// doubling returns 1, 2, 4, … in turn, up to a limit of at least 1.
func doubling(round, limit int) int { return 1 << (uint(round) % uint(bits.Len(uint(limit)))) }

// An exchanger publishes one island's elites, and takes in those of its peers.
type exchanger struct {
	folder
	island int
	seed   uint64
	// seen holds a hash of what was last taken from each peer, so that the same is not taken twice.
	seen     map[int]uint64
	hashSeed maphash.Seed
}

func newExchanger(f folder, island int, seed uint64) *exchanger {
	return &exchanger{f, island, seed, map[int]uint64{}, maphash.MakeSeed()}
}

// exchange publishes the island's elites, and returns how many of its peers' it took in. Only publishing can fail: a
// missing or damaged peer is skipped.
func (e *exchanger) exchange(p population, round int) (admitted int, err error) {
	own, err := p.Elites()
	if err == nil {
		err = writeFile(e.islandPath(e.island, elitesDir, ".json"), string(own))
	}
	complete := true
	for _, peer := range peers(e.island, e.Islands, round, e.seed) {
		count, found := e.takeFrom(p, peer)
		admitted, complete = admitted+count, complete && found
	}
	if !complete && e.island > 0 {
		// Under a throttle or in a busy queue most peers have not started. Slurm starts the lower numbers first, so
		// the island looks back instead, and builds on those that ran before it.
		count, _ := e.takeFrom(p, e.island-doubling(round, e.island))
		admitted += count
	}
	return admitted, err
}

// takeFrom admits a peer's elites if they are new, and reports whether it has published any.
func (e *exchanger) takeFrom(p population, peer int) (admitted int, found bool) {
	elites, err := os.ReadFile(e.islandPath(peer, elitesDir, ".json"))
	if hash := maphash.Bytes(e.hashSeed, elites); err == nil && hash != e.seen[peer] {
		e.seen[peer] = hash
		admitted, _ = p.Admit(elites)
	}
	return admitted, err == nil
}
