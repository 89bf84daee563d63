package search

import (
	"encoding/json"

	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// An Exchange lets runs with the same algorithm, benchmark and class share
// their best genomes. It is valid only during the call of Settings.Exchange.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
type Exchange struct{ run *run }

type sharedElites struct {
	Format  int             `json:"format"`
	Genomes []genome.Genome `json:"genomes"`
}

// Elites returns a few genomes as JSON for another run's Admit: the leaders of the islands and of the archives.
func (e Exchange) Elites() ([]byte, error) {
	return json.Marshal(sharedElites{stored.ClusterFolder.Newest, e.run.islands.Elites()})
}

// Admit lets another run's elites compete in this one, and returns how many of
// them fit its class and sizes. The run is then no longer fixed by its seed.
func (e Exchange) Admit(elites []byte) (int, error) {
	var shared sharedElites
	if err := stored.DecodeJSON(elites, "the list of elites", stored.ClusterFolder, &shared); err != nil {
		return 0, err
	}
	admitted := 0
	for _, g := range shared.Genomes {
		if e.run.islands.Admit(g) {
			admitted++
			e.run.caveat("the run took in the elites of other runs")
		}
	}
	return admitted, nil
}
