package exact

import "fmt"

func policyValue(p problem) (float64, error) {
	return 0, fmt.Errorf("%w for %s: a policy can only be simulated", ErrNoMethod, p.algorithm.Name())
}
