package cost

import (
	"fmt"
	"math"
)

// Seconds predicts the time of work on one recent core, which is about twice as fast as the nominal one.
func Seconds(work Work) float64 { return float64(work/Second) / 2 }

const minute, hour, day, year = 60, 3600, 24 * 3600, 365 * 24 * 3600

// Spell words a predicted time, as in "about 3 hours".
func Spell(seconds float64) string {
	if seconds > 1e6*year {
		return "over a million years"
	}
	count, name := seconds, "seconds"
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"minutes", minute}, {"hours", hour}, {"days", day}, {"years", year}} {
		if seconds >= 2*unit.seconds {
			count, name = seconds/unit.seconds, unit.name
		}
	}
	return fmt.Sprintf("about %.0f %s", math.Ceil(count), name)
}

// longestDays limits the trials that a wish for accuracy may set off. It counts the days of one core, so that the
// number of workers does not decide what is refused.
const longestDays = 30

// CheckWait refuses the work that a standard error calls for, if nobody would wait for it.
func CheckWait(work Work) error {
	if Seconds(work) <= longestDays*day {
		return nil
	}
	return fmt.Errorf("so small a standard error would take %s on one core, and the limit is %d days; "+
		"ten times the error takes about a hundredth of the time", Spell(Seconds(work)), longestDays)
}
