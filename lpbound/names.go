package lpbound

// The paper's benchmarks besides Matching. All says which of them Solve computes.
const (
	// Config is the Configuration LP (§2.2).
	Config Benchmark = "config"
	// Opt is the best integral assignment, each vertex gaining min(1, load) (§2.1).
	Opt Benchmark = "opt"
	// Reduced is the Reduced-form Stochastic Configuration LP (§3.2).
	Reduced Benchmark = "reduced"
	// Stochastic is the Stochastic Configuration LP (§3.3).
	Stochastic Benchmark = "stochastic"
	// SOpt is the best policy that knows the graph, keeps the order of arrival
	// and sees outcomes as they happen (§2.1).
	SOpt Benchmark = "sopt"
)
