package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// A role is what a column holds.
type role int

const (
	arrivalRole role = iota
	offlineRole
	pRole
	countRole
	weightRole
	numRoles
	noRole = numRoles
)

// roleHeadings lists each role's headings, its own name first, as lettersOf gives them.
var roleHeadings = [numRoles][]string{
	arrivalRole: {"arrival", "online", "query", "queries", "request", "impression", "keyword", "user", "batch", "view"},
	offlineRole: {"offline", "advertiser", "ad", "bidder", "item", "resource", "campaign", "movie"},
	pRole: {
		"p", "probability", "probabilities", "prob", "ctr", "pctr",
		"clickthroughrate", "clickprobability", "successprobability",
	},
	countRole:  {"count", "copies", "multiplicity"},
	weightRole: {"weight", "w", "reward"},
}

// endpointHeadings are the usual headings of the two ends of a graph's edges.
var endpointHeadings = [][2]string{
	{"source", "target"}, {"sourceid", "targetid"}, {"source", "destination"}, {"src", "dst"}, {"src", "tgt"},
	{"from", "to"}, {"fromnodeid", "tonodeid"}, {"node1", "node2"}, {"id1", "id2"}, {"numericid1", "numericid2"},
}

// These match the letters of headings that give no role by themselves.
var (
	// A column under a plural holds either the names of arrivals or how many there are.
	pluralHeading = regexp.MustCompile(`^(impressions|impr|views|requests|queries|arrivals)$`)
	indexHeading  = regexp.MustCompile(`^(|id|index|idx|row|rowid|unnamed\d+)$`)
	ratingHeading = regexp.MustCompile(`^(max)?(rating|stars|bid)s?(value|amount|price|usd|eur)?$|rating$`)
	timeHeading   = regexp.MustCompile(`^(t|ts|unixts|epoch|day|hour|week|month|year|(created|updated)at)$|` +
		`^(unix|event|date)?(time|date)(utc|s|ms)?$|timestamp`)
	// A heading such as click_time counts only above Unix times, since a watch_time may be a weight.
	timeInHeading = regexp.MustCompile(`time|date$|stamp`)
)

func (r role) String() string { return roleHeadings[r][0] }

// Roles returns the roles that --columns can give to columns.
func Roles() []string {
	var names []string
	for r := range numRoles {
		names = append(names, r.String())
	}
	return names
}

// lettersOf returns a heading in lower case and without punctuation.
func lettersOf(heading string) string {
	return strings.Map(func(c rune) rune {
		// With its digit, item7 is no heading, nor is a CTR per thousand.
		if unicode.IsLetter(c) || unicode.IsDigit(c) || c == '‰' {
			return unicode.ToLower(c)
		}
		return -1
	}, heading)
}

// roleOf returns the role that a heading such as "p", "Ads" or "query_id" gives, or noRole.
func roleOf(heading string) role {
	letters := lettersOf(heading)
	for _, suffix := range []string{"", "s", "id", "name", "vertex", "percent", "pct"} {
		stem, ok := strings.CutSuffix(letters, suffix)
		for r, names := range roleHeadings {
			if ok && slices.Contains(names, stem) {
				return role(r)
			}
		}
	}
	return noRole
}

// isRoleWord is for a cell that may be a heading or a name. As a name, a single letter such as p is too common.
func isRoleWord(cell string) bool { return len(cell) > 1 && roleOf(cell) != noRole }

// columnHeaded returns the first column whose heading gives it the role, or -1.
func columnHeaded(headings []string, r role) int {
	return slices.IndexFunc(headings, func(heading string) bool { return roleOf(heading) == r })
}

// endpoints returns the columns that are headed as a graph's two ends, unless others name both sides.
func endpoints(headings []string) (source, target int, found bool) {
	if columnHeaded(headings, arrivalRole) >= 0 && columnHeaded(headings, offlineRole) >= 0 {
		return -1, -1, false
	}
	letters := make([]string, len(headings))
	for i, heading := range headings {
		letters[i] = lettersOf(heading)
	}
	for _, pair := range endpointHeadings {
		if source, target = slices.Index(letters, pair[0]), slices.Index(letters, pair[1]); min(source, target) >= 0 {
			return source, target, true
		}
	}
	return -1, -1, false
}

func isPercentHeading(heading string) bool {
	heading = strings.ToLower(heading)
	return strings.ContainsAny(heading, "%％") || strings.Contains(heading, "percent") ||
		strings.HasSuffix(heading, "pct")
}

// noColumn is the choice that leaves a role without a column.
const noColumn = "none"

// A Choice holds, for each role, the heading or number that the user gave it, or "".
type Choice [numRoles]string

// ParseColumns reads the value of --columns.
func ParseColumns(text string) (choice Choice, err error) {
	if text == "" {
		return choice, nil
	}
	for part := range strings.SplitSeq(text, ",") {
		name, column, _ := strings.Cut(part, "=")
		r := slices.Index(Roles(), strings.ToLower(strings.TrimSpace(name)))
		switch column = grid.Clean(column); {
		case r < 0 || column == "":
			return choice, fmt.Errorf("--columns: %.40q is not ROLE=COLUMN with a role from %s",
				part, strings.Join(Roles(), ", "))
		case choice[r] != "" && choice[r] != column:
			return choice, fmt.Errorf("--columns: %s is both %.40q and %.40q", role(r), choice[r], column)
		case column == noColumn && role(r) <= offlineRole:
			return choice, fmt.Errorf("--columns: %s needs a column", role(r))
		}
		choice[r] = column
	}
	return choice, nil
}

// holdsChosen reports whether one of the user's choices is a heading, not a number, and the cells hold it.
func holdsChosen(cells []string, choices ...string) bool {
	return slices.ContainsFunc(choices, func(c string) bool {
		return c != "" && c != noColumn && number.Wholes([]string{c}) == nil && columnsNamed(cells, c) != nil
	})
}

// columnsNamed returns the columns with this very heading, or else those that differ only in case or kind of space.
func columnsNamed(headings []string, name string) []int {
	var exact, alike []int
	for i, heading := range headings {
		if heading == name {
			exact = append(exact, i)
		} else if strings.EqualFold(grid.PlainSpaces(heading), grid.PlainSpaces(name)) {
			alike = append(alike, i)
		}
	}
	if exact != nil {
		return exact
	}
	return alike
}
