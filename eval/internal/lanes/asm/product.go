package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // See main.go.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // See main.go.
	"github.com/mmcloughlin/avo/reg"
)

// These mirror product.go and graph.go, whose tests fail if they differ.
const (
	floatsBytes  = 8 * width
	tieTolerance = 1e-9
	// The modes.
	tabled, uniform = 1, 2
	// The fields of a link.
	linkP, linkCeiling, linkPosition, linkRow, linkBytes = 8, 16, 24, 28, 32
	checkEvery                                           = 8
	// The fields of Products.
	wordsAt   = 56
	choiceAt  = wordsAt + 2*floatsBytes
	coinAt    = choiceAt + floatsBytes
	riggingAt = coinAt + floatsBytes
	sumAt     = riggingAt + floatsBytes
	factorAt  = sumAt + floatsBytes
	loadAt    = factorAt + sliceBytes
	densityAt = loadAt + sliceBytes
	shiftAt   = densityAt + 8
	cellsAt   = shiftAt + 8
	modeAt    = cellsAt + sliceBytes
	aheadAt   = modeAt + 8
)

// The predicates of VCMPPD.
const less, unordered, atMost, notAtMost = 0x11, 0x03, 0x12, 0x16

// group is the number of vectors that go through the edges together.
const group = 4

// A server emits a product kernel for one width of vector.
type server struct {
	// lanes is the number of trials in a vector.
	lanes int
	// end points at the link after the batch's edges.
	state, links, end, degree, factors reg.GPVirtual
}

var constants = map[uint64]Mem{}

// splat returns a register with the same 64 bits in every lane.
func (s *server) splat(bits uint64) reg.VecVirtual {
	if _, ok := constants[bits]; !ok {
		constants[bits] = ConstData(numbered("constant"), U64(bits))
	}
	return s.spread(constants[bits])
}

func (s *server) number(x float64) reg.VecVirtual { return s.splat(math.Float64bits(x)) }

// spread returns a register with the value at an address in every lane.
func (s *server) spread(at Mem) reg.VecVirtual {
	v := s.vector()
	VBROADCASTSD(at, v)
	return v
}

func (s *server) wide() bool { return s.lanes == 8 }

func (s *server) vector() reg.VecVirtual { return vectorOf(s.lanes) }

func vectorOf(lanes int) reg.VecVirtual {
	if lanes == 8 {
		return ZMM()
	}
	return YMM()
}

func (s *server) field(at, lane int) Mem { return Mem{Base: s.state, Disp: at + 8*lane} }

func (s *server) pointer(at int) reg.GPVirtual {
	p := GP64()
	MOVQ(s.field(at, 0), p)
	return p
}

func serve(name string, lanes int) {
	TEXT(name, 0, "func(t *byte, links []byte) (missing uint32)")
	s := &server{lanes: lanes, state: GP64(), links: GP64(), end: GP64(), degree: GP64()}
	MOVQ(NewParamAddr("t", 0), s.state)
	MOVQ(NewParamAddr("links_base", 8), s.links)
	MOVQ(NewParamAddr("links_len", 16), s.degree)
	DECQ(s.degree)
	IMUL3Q(Imm(linkBytes), s.degree, s.end)
	ADDQ(s.links, s.end)
	s.factors = s.pointer(factorAt)

	CMPQ(s.field(modeAt, 0), Imm(uniform))
	JEQ(LabelRef("uniform"))
	for lane := 0; lane < width; lane += group * lanes {
		s.chooseBest(lane)
	}
	JMP(LabelRef("chosen"))
	Label("uniform")
	for lane := 0; lane < width; lane += group * lanes {
		s.chooseAny(lane)
	}
	Label("chosen")
	one := s.number(1)
	for lane := 0; lane < width; lane += lanes {
		coin := s.uniform(lane, one)
		VADDPD(s.field(riggingAt, lane), coin, coin)
		VMOVUPD(coin, s.field(coinAt, lane))
	}

	s.prefetch()

	// Both kernels go on four lanes at a time, since plain loads and stores beat gathers and scatters.
	s.lanes = 4
	missing := GP32()
	XORL(missing, missing)
	CMPQ(s.field(modeAt, 0), Imm(tabled))
	JEQ(LabelRef("tabled"))
	s.matchSteady()
	JMP(LabelRef("done"))
	Label("tabled")
	s.matchTabled(missing, lanes)
	Label("done")
	MOVL(missing, NewParamAddr("missing", 32))
	VZEROUPPER()
	RET()
}

// prefetch asks for the rows of the links after this batch.
func (s *server) prefetch() {
	link, end, loads := GP64(), s.pointer(aheadAt), s.pointer(loadAt)
	TESTQ(end, end)
	JZ(LabelRef("fetched"))
	LEAQ(Mem{Base: s.end, Disp: linkBytes}, link)
	IMUL3Q(Imm(linkBytes), end, end)
	ADDQ(link, end)
	s.eachLink(0, link, end, func(factors [group]Mem) {
		row := GP64()
		MOVL(Mem{Base: link, Disp: linkRow}, row.As32())
		for line := 0; line < floatsBytes; line += 64 {
			PREFETCHT0(factors[0].Offset(line))
			PREFETCHT0(Mem{Base: loads, Index: row, Scale: 1, Disp: line})
		}
	})
	Label("fetched")
}

// eachLink emits a loop that moves link on to end. The body gets the factors of the vectors of a group.
func (s *server) eachLink(lane int, link, end reg.GPVirtual, body func(factors [group]Mem)) {
	row, loop := GP64(), numbered("link")
	Label(loop)
	MOVL(Mem{Base: link, Disp: linkRow}, row.As32())
	ADDQ(s.factors, row)
	var factors [group]Mem
	for i := range factors {
		factors[i] = Mem{Base: row, Disp: 8 * (lane + i*s.lanes)}
	}
	body(factors)
	ADDQ(Imm(linkBytes), link)
	CMPQ(link, end)
	JNE(LabelRef(loop))
}

func (s *server) firstLink() reg.GPVirtual {
	link := GP64()
	MOVQ(s.links, link)
	return link
}

func (s *server) spreadDegree() reg.VecVirtual {
	x, v := XMM(), s.vector()
	VMOVQ(s.degree, x)
	VPBROADCASTQ(x, v)
	return v
}

// findBest returns the best scores, and the end of the links that may tie with them. A NaN is never the best.
func (s *server) findBest(lane int) (best [group]reg.VecVirtual, end reg.GPVirtual) {
	for i := range best {
		best[i] = s.number(math.Inf(-1))
	}
	link, end, more, found := s.firstLink(), GP64(), numbered("more"), numbered("found")
	LEAQ(Mem{Base: link, Disp: checkEvery * linkBytes}, end)
	Label(more)
	ADDQ(U32(checkEvery*linkBytes), end)
	CMPQ(end, s.end)
	CMOVQHI(s.end, end)
	s.eachLink(lane, link, end, func(factors [group]Mem) {
		edge := s.spread(Mem{Base: link})
		for i, factor := range factors {
			score := s.vector()
			VMULPD(factor, edge, score)
			VMAXPD(best[i], score, best[i])
		}
	})
	CMPQ(end, s.end)
	JEQ(LabelRef(found))
	least, other := s.vector(), s.vector()
	VMINPD(best[0], best[1], least)
	VMINPD(best[2], best[3], other)
	VMINPD(other, least, least)
	if ceiling := s.spread(Mem{Base: link, Disp: linkCeiling}); s.wide() {
		open := K()
		VCMPPD(Imm(atMost), ceiling, least, open)
		KORTESTB(open, open)
	} else {
		VCMPPD(Imm(atMost), ceiling, least, least)
		VTESTPD(least, least)
	}
	JNE(LabelRef(more))
	Label(found)
	return best, end
}

// chooseBest takes the first vertex listed of those that tie with the best score.
func (s *server) chooseBest(lane int) {
	floor, end := s.findBest(lane)
	var choice [group]reg.VecVirtual
	magnitude, finite, tolerance := s.splat(math.MaxInt64), s.number(math.MaxFloat64), s.number(tieTolerance)
	for i := range floor {
		slack := s.vector()
		VANDPD(magnitude, floor[i], slack)
		VMINPD(finite, slack, slack)
		VMULPD(tolerance, slack, slack)
		VSUBPD(slack, floor[i], floor[i])
		choice[i] = s.spread(Mem{Base: s.end, Disp: linkPosition})
	}
	link := s.firstLink()
	s.eachLink(lane, link, end, func(factors [group]Mem) {
		edge, place := s.spread(Mem{Base: link}), s.spread(Mem{Base: link, Disp: linkPosition})
		for i, factor := range factors {
			score := s.vector()
			VMULPD(factor, edge, score)
			if s.wide() {
				ties := K()
				VCMPPD(Imm(atMost), score, floor[i], ties)
				VPMINUQ(place, choice[i], ties, choice[i])
			} else {
				// There is no minimum of 64-bit integers, but these sort alike as floats, and all ones is NaN.
				VCMPPD(Imm(notAtMost), score, floor[i], score)
				VORPD(place, score, score)
				VMINPD(choice[i], score, choice[i])
			}
		}
	})
	s.storeChoices(lane, choice)
}

func (s *server) storeChoices(lane int, choice [group]reg.VecVirtual) {
	for i := range choice {
		VMOVUPD(choice[i], s.field(choiceAt, lane+i*s.lanes))
	}
}

func (s *server) chooseAny(lane int) {
	var pass, choice [group]reg.VecVirtual
	for i := range pass {
		pass[i] = s.spreadDegree()
	}
	s.eachLink(lane, s.firstLink(), s.end, func(factors [group]Mem) {
		for i, factor := range factors {
			VPADDQ(factor, pass[i], pass[i])
		}
	})
	for i := range pass {
		random := s.draw(lane + i*s.lanes)
		VPSRLQ(Imm(32), random, random)
		VPMULUDQ(random, pass[i], pass[i])
		VPSRLQ(Imm(32), pass[i], pass[i])
		choice[i] = s.spreadDegree()
	}
	one := s.splat(1)
	s.eachLink(lane, s.firstLink(), s.end, func(factors [group]Mem) {
		for i, factor := range factors {
			v := s.vector()
			VPADDQ(factor, one, v)
			VPSUBQ(v, pass[i], pass[i])
			VPSRLQ(Imm(63), pass[i], v)
			VPSUBQ(v, choice[i], choice[i])
		}
	})
	s.storeChoices(lane, choice)
}

func (s *server) uniform(lane int, one reg.VecVirtual) reg.VecVirtual {
	v := s.draw(lane)
	VPSRLQ(Imm(12), v, v)
	VORPD(one, v, v)
	VSUBPD(one, v, v)
	return v
}

func (s *server) draw(lane int) reg.VecVirtual {
	a, b, sum, shifted := s.vector(), s.vector(), s.vector(), s.vector()
	first, second := s.field(wordsAt, lane), s.field(wordsAt+floatsBytes, lane)
	VMOVUPD(first, a)
	VMOVUPD(second, b)
	VPADDQ(a, b, sum)
	VXORPD(a, b, b)
	s.rotate(a, 24)
	VPSLLQ(Imm(16), b, shifted)
	VXORPD(b, a, a)
	VXORPD(shifted, a, a)
	s.rotate(b, 37)
	VMOVUPD(a, first)
	VMOVUPD(b, second)
	return sum
}

func (s *server) rotate(v reg.VecVirtual, by uint64) {
	if s.wide() {
		VPROLQ(Imm(by), v, v)
		return
	}
	low := s.vector()
	VPSRLQ(Imm(64-by), v, low)
	VPSLLQ(Imm(by), v, v)
	VPOR(low, v, v)
}
