//go:build !purego

package sparse

import "golang.org/x/sys/cpu"

var hasBlockKernel = cpu.X86.HasAVX2

// multiplyBlock is multiplyBlockGo, to the last bit.
//
//go:noescape
func multiplyBlock(products *blockProducts, rows, packed []float64, width int)
