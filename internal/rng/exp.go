package rng

import "math"

// The ziggurat of Marsaglia and Tsang (2000) with 256 layers. Unlike theirs it
// takes the layer and a 53-bit abscissa from separate bits, so that events of
// probability 1e-9 and far less keep their chance; math/rand's has 32 bits.
const (
	layers    = 256
	tailStart = 7.69711747013104972
	layerArea = 0.0039496598225815571993
)

// edge[i] is the width of layer i, from the base up, and height[i] = e^-edge[i].
var edge, height = ziggurat()

func ziggurat() (edge, height [layers + 1]float64) {
	edge[0], edge[1] = tailStart+1, tailStart
	height[1] = math.Exp(-tailStart)
	for i := 2; i < layers; i++ {
		height[i] = height[i-1] + layerArea/edge[i-1]
		edge[i] = -math.Log(height[i])
	}
	height[layers] = 1
	return edge, height
}

// Exp returns a positive exponential variate with mean 1.
func (s *Stream) Exp() float64 {
	layer, x := s.abscissa()
	if x < edge[layer+1] {
		return x
	}
	return s.expOverhang(layer, x)
}

// FillExp fills dst as calls of Exp would, only faster.
func (s *Stream) FillExp(dst []float64) {
	local := *s
	for i := range dst {
		layer, x := local.abscissa()
		if x >= edge[layer+1] {
			*s = local
			x = s.expOverhang(layer, x)
			local = *s
		}
		dst[i] = x
	}
	*s = local
}

func (s *Stream) abscissa() (layer int, x float64) {
	word := s.Uint64()
	layer = int(word % layers)
	return layer, float64(int64(word>>11|1)) * 0x1p-53 * edge[layer]
}

func (s *Stream) expOverhang(layer int, x float64) float64 {
	if layer == 0 {
		return tailStart + s.Exp()
	}
	// The curve lies between its tangent and its chord, which settle most points.
	low, up, inward := height[layer], s.Float64(), edge[layer]-x
	y := low + up*(height[layer+1]-low)
	if y < low*(1+inward) || up*(edge[layer]-edge[layer+1]) < inward && y < math.Exp(-x) {
		return x
	}
	return s.Exp()
}
