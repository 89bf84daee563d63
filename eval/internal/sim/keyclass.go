package sim

import "slices"

// A keyClass holds vertices whose loads rise at one speed while they are level. A member's level in its class is its
// load less its key.
type keyClass struct {
	// key is that of all the class's edges. It is 0 where the members have keys of their own.
	key float64
	// members are the class's live vertices, group by group.
	members []member
	// groups descend by level, so that the one being filled is last.
	groups []group
	// load and place are indexed by vertex, and shared by all classes.
	load  []float64
	place []int32
}

type member struct {
	to int
	// massPerLoad is the mass that one unit of load takes.
	massPerLoad, key float64
}

// A group is the members at one level, from start to the next group's start. Its decay is used only with a profile.
type group struct {
	level, decay, massPerLoad float64
	start                     int
}

// merge joins the lowest group to the next.
func (p *keyClass) merge() {
	last := len(p.groups) - 1
	p.groups[last-1].massPerLoad += p.groups[last].massPerLoad
	p.groups = p.groups[:last]
}

// remove records the load of the member at place i and takes it out. Each
// lower group then moves its last member into the gap before its first.
func (p *keyClass) remove(i int) {
	home := len(p.groups) - 1
	for p.groups[home].start > i {
		home--
	}
	leaving := p.members[i]
	p.load[leaving.to] = p.groups[home].level + leaving.key
	p.groups[home].massPerLoad -= leaving.massPerLoad
	for j := home + 1; j < len(p.groups); j++ {
		p.groups[j].start--
		p.shift(p.groups[j].start, i)
		i = p.groups[j].start
	}
	last := len(p.members) - 1
	p.shift(last, i)
	p.members = p.members[:last]
	if p.groups[home].start == p.end(home) {
		p.groups = slices.Delete(p.groups, home, home+1)
	}
}

func (p *keyClass) shift(from, to int) {
	if from != to {
		p.members[to] = p.members[from]
		p.place[p.members[to].to] = int32(to)
	}
}

func (p *keyClass) end(group int) int {
	if group+1 < len(p.groups) {
		return p.groups[group+1].start
	}
	return len(p.members)
}

func (p *keyClass) insert(s *member, level float64) {
	gap := len(p.members)
	p.members = p.members[:gap+1]
	members, groups, place := p.members, p.groups, p.place
	below := len(groups)
	for ; below > 0 && groups[below-1].level < level; below-- {
		lower := &groups[below-1]
		members[gap] = members[lower.start]
		place[members[gap].to] = int32(gap)
		gap = lower.start
		lower.start++
	}
	members[gap], place[s.to] = *s, int32(gap)
	if below > 0 && groups[below-1].level == level {
		groups[below-1].massPerLoad += s.massPerLoad
		return
	}
	p.groups = groups[:len(groups)+1]
	if below < len(groups) {
		copy(p.groups[below+1:], groups[below:])
	}
	p.groups[below] = group{level, unknownDecay, s.massPerLoad, gap}
}

func (p *keyClass) empty() {
	for i, group := range p.groups {
		for _, member := range p.members[group.start:p.end(i)] {
			p.load[member.to] = group.level + member.key
		}
	}
	p.members, p.groups = p.members[:0], p.groups[:0]
}
