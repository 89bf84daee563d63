//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	var kernels []Kernel
	if cpu.X86.HasAVX512F {
		kernels = append(kernels, Kernel{"avx512", playAVX512})
	}
	if cpu.X86.HasAVX2 {
		kernels = append(kernels, Kernel{"avx2", playAVX2})
	}
	return kernels
}

//go:noescape
func playAVX512(program *Program, trials *Trials)

//go:noescape
func playAVX2(program *Program, trials *Trials)
