package sparse

import (
	"math/rand/v2"
	"testing"
)

func TestKernelAgreesWithGoToTheLastBit(t *testing.T) {
	if !hasBlockKernel {
		t.Skip("this processor has no kernel")
	}
	r := rand.New(rand.NewPCG(3, 3))
	for width := 1; width <= maxWidth; width++ {
		p := &panel{width: width, values: make([]float64, maxWidth*width)}
		for i := range p.values {
			p.values[i] = r.NormFloat64()
		}
		packed := p.pack(nil, 0, maxWidth-r.IntN(maxWidth))
		var got, want blockProducts
		multiplyBlock(&got, p.values, packed, width)
		if multiplyBlockGo(&want, p.values, packed, width); got != want {
			t.Errorf("the products of width %d differ", width)
		}
	}
}
