//go:build !amd64 || purego

package column

const hasKernels = false

var runAVX2, admitAVX2, chooseAVX2, bestAVX2 = runGo, admitGo, chooseGo, bestGo
