// Package examples tests the programs in its folders, each a module of its own.
package examples
