// Package bench shows what a commit did to speed and to ratios.
//
// Speed is measured by the package's benchmarks:
//
//	go test -bench . ./bench
//
// Ratios are measured by [RunSuite], stored in Go's benchmark format by
// [WriteSuite], and set against an earlier run by [Compare], which tells a
// change of behaviour from a change of random numbers. These serve the commands suite and compare.
//
// The suite measures every algorithm on the instances of families.go, and each record's algorithm on that record.
// The tests hold it to testdata/baseline.txt. After adding an algorithm or an instance, or changing a ratio on
// purpose, run "make baseline". Other random numbers alone need no new baseline.
package bench
