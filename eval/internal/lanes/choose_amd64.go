//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	var kernels []Kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		kernels = append(kernels, Kernel{"avx512", playAVX512, serveAVX512, drawRanksAVX2, collectAVX2})
	}
	if cpu.X86.HasAVX2 {
		kernels = append(kernels, Kernel{"avx2", playAVX2, serveAVX2, drawRanksAVX2, collectAVX2})
	}
	return kernels
}

//go:noescape
func playAVX512(program *Program, trials *Trials)

//go:noescape
func playAVX2(program *Program, trials *Trials)

//go:noescape
func serveAVX512(t *Products, links []link) (missing uint32)

//go:noescape
func serveAVX2(t *Products, links []link) (missing uint32)

//go:noescape
func collectAVX2(t *Products, onLoad, onSuccess []float64)

//go:noescape
func drawRanksAVX2(t *Products, ranks, factors *Floats) (missing uint32)
