// Package bench holds the benchmarks. Run them with
//
//	go test -bench . ./bench
package bench
