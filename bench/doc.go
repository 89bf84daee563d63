// Package bench shows what a commit did to speed and to ratios.
//
// Speed is measured by the package's benchmarks:
//
//	go test -bench . ./bench
//
// Ratios are measured by [RunSuite], stored in Go's benchmark format by
// [WriteSuite], and set against an earlier run by [Compare], which tells a
// change of behaviour from a change of random numbers.
package bench
