package lpbound

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// matchingProofIn returns the Matching LP's part of a proof, which it starts if need be.
func matchingProofIn(proof *verify.Proof) *verify.MatchingProof {
	if proof.Matching == nil {
		proof.Matching = new(verify.MatchingProof)
	}
	return proof.Matching
}

func (a assignment) certify(_ *instance.Instance, proof *verify.Proof) {
	part := matchingProofIn(proof)
	for _, s := range a.shares {
		if s.amount > 0 {
			part.Shares = append(part.Shares, verify.MatchingShare{Batch: s.batch, Vertex: s.edge.To, Amount: s.amount})
		}
	}
}

func (p prices) certify(_ *instance.Instance, proof *verify.Proof) {
	part := matchingProofIn(proof)
	part.VertexPrices, part.BatchPrices = p.vertex, p.batch
}
