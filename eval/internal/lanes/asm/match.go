package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // See main.go.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // See main.go.
	"github.com/mmcloughlin/avo/reg"
)

// A quad holds an index register for each of four lanes.
type quad [4]reg.GPVirtual

// at returns the addresses of the four lanes from lane on, each in its own row.
func (q quad) at(base reg.Register, lane int) (places [4]Mem) {
	for i, row := range q {
		places[i] = Mem{Base: base, Index: row, Scale: 1, Disp: 8 * (lane + i)}
	}
	return places
}

func loadFour(places [4]Mem) reg.VecVirtual {
	v := YMM()
	VBROADCASTSD(places[0], v)
	for i := 1; i < len(places); i++ {
		next := YMM()
		VBROADCASTSD(places[i], next)
		VBLENDPD(Imm(1<<i), next, v, v)
	}
	return v
}

func storeFour(v reg.Register, places [4]Mem) {
	lower, upper := v.(reg.Vec).AsX(), XMM()
	VEXTRACTF128(Imm(1), v, upper)
	VMOVSD(lower, places[0])
	VMOVHPD(lower, places[1])
	VMOVSD(upper, places[2])
	VMOVHPD(upper, places[3])
}

// chosenRows returns the rows of the vertices that four lanes chose.
func (s *server) chosenRows(lane int) (rows quad) {
	for i := range rows {
		rows[i] = GP64()
		MOVL(s.field(choiceAt, lane+i).Offset(linkRow-linkPosition), rows[i].As32())
	}
	return rows
}

// chosenChances returns the addresses of the probabilities of the links that four lanes chose.
func (s *server) chosenChances(lane int) (places [4]Mem) {
	for i := range places {
		link := GP64()
		IMUL3L(Imm(linkBytes), s.field(choiceAt, lane+i), link.As32())
		places[i] = Mem{Base: s.links, Index: link, Scale: 1, Disp: linkP}
	}
	return places
}

// match adds to the loads of the vertices that four lanes chose, and tosses their coins.
func (s *server) match(lane int, rows quad, p reg.VecVirtual, loads reg.Register) (load, succeeded reg.VecVirtual) {
	load, succeeded = loadFour(rows.at(loads, lane)), YMM()
	VADDPD(p, load, load)
	storeFour(load, rows.at(loads, lane))
	VMOVUPD(s.field(coinAt, lane), succeeded)
	VCMPPD(Imm(less), p, succeeded, succeeded)
	return load, succeeded
}

func (s *server) matchSteady() {
	loads := s.pointer(loadAt)
	for lane := 0; lane < width; lane += 4 {
		// The uniform rule's choice has no row.
		var rows quad
		chances := s.chosenChances(lane)
		for i, chance := range chances {
			rows[i] = GP64()
			MOVL(chance.Offset(linkRow-linkP), rows[i].As32())
		}
		_, succeeded := s.match(lane, rows, loadFour(chances), loads)
		VORPD(loadFour(rows.at(s.factors, lane)), succeeded, succeeded)
		storeFour(succeeded, rows.at(s.factors, lane))
	}
}

// A tableReader finds the cells of all lanes before it reads any, so that their long waits overlap.
type tableReader struct {
	cells                reg.GPVirtual
	density, shift, last reg.VecVirtual
	cellAt, withinAt     Mem
}

func (s *server) newTableReader() tableReader {
	r := tableReader{
		cells: s.pointer(cellsAt), cellAt: AllocLocal(floatsBytes / 2), withinAt: AllocLocal(floatsBytes),
		density: s.spread(s.field(densityAt, 0)), shift: s.spread(s.field(shiftAt, 0)), last: YMM(),
	}
	count, last := s.pointer(cellsAt+8), XMM()
	DECQ(count)
	VCVTSI2SDQ(count, r.shift.AsX(), last)
	VBROADCASTSD(last, r.last)
	return r
}

// find notes the cells of four lanes. It overwrites x.
func (r tableReader) find(lane int, x reg.VecVirtual) {
	VMULPD(r.density, x, x)
	VADDPD(r.shift, x, x)
	VMINPD(r.last, x, x)
	cell, whole := XMM(), YMM()
	VCVTTPD2DQY(x, cell)
	VCVTDQ2PD(cell, whole)
	VSUBPD(whole, x, x)
	VPSLLD(Imm(5), cell, cell)
	VMOVDQU(cell, r.cellAt.Offset(4*lane))
	VMOVUPD(x, r.withinAt.Offset(8*lane))
}

// read returns the values of a vector's lanes.
func (r tableReader) read(lane, lanes int) reg.VecVirtual {
	// The halves of a cell are pairs (a, b), each of which stands for a + t·b. They go to one vector for the even
	// lanes, and to another for the odd ones.
	var pairs [2][2]reg.VecVirtual
	for i := range lanes {
		cell := GP64()
		MOVL(r.cellAt.Offset(4*(lane+i)), cell.As32())
		for half := range pairs {
			from, to := Mem{Base: r.cells, Index: cell, Scale: 1, Disp: 16 * half}, &pairs[half][i%2]
			switch {
			case i < 2 && lanes == 8:
				*to = ZMM()
				VBROADCASTF64X2(from, *to)
			case i < 2:
				*to = YMM()
				VBROADCASTF128(from, *to)
			case lanes == 8:
				VINSERTF64X2(Imm(uint64(i/2)), from, *to, *to)
			default:
				VINSERTF128(Imm(1), from, *to, *to)
			}
		}
	}
	t, lines := vectorOf(lanes), [2]reg.VecVirtual{vectorOf(lanes), vectorOf(lanes)}
	VMOVUPD(r.withinAt.Offset(8*lane), t)
	for half, line := range lines {
		even, odd := pairs[half][0], pairs[half][1]
		VUNPCKLPD(odd, even, line)
		VUNPCKHPD(odd, even, odd)
		VMULPD(t, odd, odd)
		VADDPD(odd, line, line)
	}
	VMULPD(t, t, t)
	VMULPD(t, lines[1], lines[1])
	VADDPD(lines[1], lines[0], lines[0])
	return lines[0]
}

// noteMissing sets the bits of the lanes whose value is NaN.
func noteMissing(value reg.VecVirtual, lane, lanes int, missing reg.GPVirtual) {
	bits := GP32()
	if lanes == 8 {
		mask := K()
		VCMPPD(Imm(unordered), value, value, mask)
		KMOVB(mask, bits)
	} else {
		mask := YMM()
		VCMPPD(Imm(unordered), value, value, mask)
		VMOVMSKPD(mask, bits)
	}
	SHLL(Imm(uint64(lane)), bits)
	ORL(bits, missing)
}

func (s *server) matchTabled(missing reg.GPVirtual, lanes int) {
	loads, table := s.pointer(loadAt), s.newTableReader()
	for lane := 0; lane < width; lane += 4 {
		load, succeeded := s.match(lane, s.chosenRows(lane), loadFour(s.chosenChances(lane)), loads)
		VMOVUPD(succeeded, s.field(coinAt, lane))
		table.find(lane, load)
	}
	for lane := 0; lane < width; lane += lanes {
		value, succeeded := table.read(lane, lanes), vectorOf(lanes)
		VMOVUPD(s.field(coinAt, lane), succeeded)
		// A success gives 0 in place of the value, which may be NaN.
		needed := vectorOf(lanes)
		VANDNPD(value, succeeded, needed)
		noteMissing(needed, lane, lanes, missing)
		VORPD(succeeded, value, value)
		storeFour(value.AsY(), s.chosenRows(lane).at(s.factors, lane))
		if lanes == 8 {
			upper := YMM()
			VEXTRACTF64X4(Imm(1), value, upper)
			storeFour(upper, s.chosenRows(lane+4).at(s.factors, lane+4))
		}
	}
}

func drawRanks() {
	TEXT("drawRanksAVX2", 0, "func(t, ranks, factors *byte) (missing uint32)")
	s := &server{lanes: 4, state: GP64()}
	Load(Param("t"), s.state)
	ranks, factors, missing := Load(Param("ranks"), GP64()), Load(Param("factors"), GP64()), GP32()
	table, one := s.newTableReader(), s.number(1)
	for lane := 0; lane < width; lane += 4 {
		rank := s.uniform(lane, one)
		VMOVUPD(rank, Mem{Base: ranks, Disp: 8 * lane})
		table.find(lane, rank)
	}
	XORL(missing, missing)
	for lane := 0; lane < width; lane += 4 {
		value := table.read(lane, s.lanes)
		noteMissing(value, lane, s.lanes, missing)
		VMOVUPD(value, Mem{Base: factors, Disp: 8 * lane})
	}
	Store(missing, Return("missing"))
	VZEROUPPER()
	RET()
}

func collect() {
	TEXT("collectAVX2", NOSPLIT, "func(t *byte, onLoad, onSuccess []float64)")
	s := &server{lanes: 4, state: GP64()}
	MOVQ(NewParamAddr("t", 0), s.state)
	onLoad, onSuccess := Load(Param("onLoad").Base(), GP64()), Load(Param("onSuccess").Base(), GP64())
	left := Load(Param("onLoad").Len(), GP64())
	factors, loads, gone, zero := s.pointer(factorAt), s.pointer(loadAt), s.splat(1<<64-1), s.splat(0)
	Label("vertex")
	DECQ(left)
	JS(LabelRef("done"))
	perLoad, worth := s.spread(Mem{Base: onLoad}), s.spread(Mem{Base: onSuccess})
	for lane := 0; lane < width; lane += 4 {
		sum, success := YMM(), YMM()
		VMULPD(Mem{Base: loads, Disp: 8 * lane}, perLoad, sum)
		VMOVUPD(zero, Mem{Base: loads, Disp: 8 * lane})
		VPCMPEQQ(Mem{Base: factors, Disp: 8 * lane}, gone, success)
		VANDPD(worth, success, success)
		VADDPD(success, sum, sum)
		VADDPD(s.field(sumAt, lane), sum, sum)
		VMOVUPD(sum, s.field(sumAt, lane))
	}
	ADDQ(Imm(8), onLoad)
	ADDQ(Imm(8), onSuccess)
	ADDQ(U32(floatsBytes), factors)
	ADDQ(U32(floatsBytes), loads)
	JMP(LabelRef("vertex"))
	Label("done")
	VZEROUPPER()
	RET()
}
