package cost

// Trials returns how many trials of the given cost a budget pays for, but never fewer than least.
func Trials(budget, trial Work, least int) int { return max(least, int(budget/trial)) }
