// Stochmatch measures online matching algorithms with stochastic rewards
// against offline benchmarks, and searches for the instances that are hardest
// for them. Run "stochmatch help" for its commands.
package main

import "github.com/stochmatch/stochmatch/cli"

func main() { cli.Main() }
