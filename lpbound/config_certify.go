package lpbound

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

func configProofIn(proof *verify.Proof) *verify.ConfigProof {
	if proof.Config == nil {
		proof.Config = new(verify.ConfigProof)
	}
	return proof.Config
}

func (m configMix) certify(_ *instance.Instance, proof *verify.Proof) {
	sets := make([]verify.ConfigSet, len(m.parts))
	for i, part := range m.parts {
		sets[i] = verify.ConfigSet{Vertex: part.vertex, Share: part.share}
		for _, pick := range part.picks {
			sets[i].Batches = append(sets[i].Batches, m.edges[pick.ID].batch)
			sets[i].Counts = append(sets[i].Counts, pick.Count)
		}
	}
	configProofIn(proof).Sets = sets
}

func (p configPrices) certify(_ *instance.Instance, proof *verify.Proof) {
	config := configProofIn(proof)
	config.VertexPrices, config.BatchPrices = p.vertex, p.batch
}
