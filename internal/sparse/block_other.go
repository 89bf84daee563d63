//go:build !amd64 || purego

package sparse

const hasBlockKernel = false

var multiplyBlock = multiplyBlockGo
