package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive // See main.go.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // See main.go.
	"github.com/mmcloughlin/avo/reg"
)

// These mirror product.go, whose tests fail if they differ.
const (
	floatsBytes  = 8 * width
	tieTolerance = 1e-9
	// The modes.
	tabled, uniform = 1, 2
	// The fields of a link.
	linkP, linkRow, linkBytes = 8, 16, 24
	// The fields of Products.
	wordsAt   = 0
	choiceAt  = wordsAt + 2*floatsBytes
	coinAt    = choiceAt + floatsBytes
	sumAt     = coinAt + floatsBytes
	factorAt  = sumAt + floatsBytes
	loadAt    = factorAt + sliceBytes
	densityAt = loadAt + sliceBytes
	shiftAt   = densityAt + 8
	cellsAt   = shiftAt + 8
	modeAt    = cellsAt + sliceBytes
)

// The predicates of VCMPPD.
const less, unordered, atMost = 0x11, 0x03, 0x12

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

func (s *server) vector() reg.VecVirtual {
	if s.wide() {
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
		coin := s.draw(lane)
		VPSRLQ(Imm(12), coin, coin)
		VORPD(one, coin, coin)
		VSUBPD(one, coin, coin)
		VMOVUPD(coin, s.field(coinAt, lane))
	}

	// Both kernels go on four lanes at a time, since plain loads and stores beat gathers and scatters.
	s.lanes = 4
	missing := GP32()
	XORL(missing, missing)
	CMPQ(s.field(modeAt, 0), Imm(tabled))
	JEQ(LabelRef("tabled"))
	s.matchSteady()
	JMP(LabelRef("done"))
	Label("tabled")
	s.matchTabled(missing)
	Label("done")
	MOVL(missing, NewParamAddr("missing", 32))
	VZEROUPPER()
	RET()
}

// eachLink emits a loop over the batch's edges. The body gets the link, and the factors of the vectors of a group.
func (s *server) eachLink(lane int, backwards bool, body func(link Mem, factors [group]Mem)) {
	link, row, loop := GP64(), GP64(), numbered("link")
	from, to, step := s.links, s.end, linkBytes
	at := Mem{Base: link}
	if backwards {
		from, to, step, at.Disp = to, from, -step, -step
	}
	MOVQ(from, link)
	Label(loop)
	MOVQ(at.Offset(linkRow), row)
	ADDQ(s.factors, row)
	var factors [group]Mem
	for i := range factors {
		factors[i] = Mem{Base: row, Disp: 8 * (lane + i*s.lanes)}
	}
	body(at, factors)
	ADDQ(I8(step), link)
	CMPQ(link, to)
	JNE(LabelRef(loop))
}

func (s *server) spreadDegree() reg.VecVirtual {
	x, v := XMM(), s.vector()
	VMOVQ(s.degree, x)
	VPBROADCASTQ(x, v)
	return v
}

// chooseBest finds the best score, and then the first that ties with it. A NaN loses both comparisons.
func (s *server) chooseBest(lane int) {
	var best, choice [group]reg.VecVirtual
	for i := range best {
		best[i] = s.number(math.Inf(-1))
	}
	s.eachLink(lane, false, func(link Mem, factors [group]Mem) {
		edge := s.spread(link)
		for i, factor := range factors {
			score := s.vector()
			VMULPD(factor, edge, score)
			VMAXPD(best[i], score, best[i])
		}
	})
	position := s.spreadDegree()
	magnitude, finite, tolerance := s.splat(math.MaxInt64), s.number(math.MaxFloat64), s.number(tieTolerance)
	for i := range best {
		slack := s.vector()
		VANDPD(magnitude, best[i], slack)
		VMINPD(finite, slack, slack)
		VMULPD(tolerance, slack, slack)
		VSUBPD(slack, best[i], best[i])
		choice[i] = s.vector()
		VMOVAPD(position, choice[i])
	}
	one := s.splat(1)
	s.eachLink(lane, true, func(link Mem, factors [group]Mem) {
		edge := s.spread(link)
		VPSUBQ(one, position, position)
		for i, factor := range factors {
			score := s.vector()
			VMULPD(factor, edge, score)
			if s.wide() {
				ties := K()
				VCMPPD(Imm(atMost), score, best[i], ties)
				VMOVAPD(position, ties, choice[i])
			} else {
				VCMPPD(Imm(atMost), score, best[i], score)
				VBLENDVPD(score, position, choice[i], choice[i])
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
	s.eachLink(lane, false, func(_ Mem, factors [group]Mem) {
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
	s.eachLink(lane, false, func(_ Mem, factors [group]Mem) {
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
