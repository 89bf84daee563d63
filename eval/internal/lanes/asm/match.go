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

func storeFour(v reg.VecVirtual, places [4]Mem) {
	upper := XMM()
	VEXTRACTF128(Imm(1), v, upper)
	VMOVSD(v.AsX(), places[0])
	VMOVHPD(v.AsX(), places[1])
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

// read returns the values of four lanes, and which are NaN.
func (r tableReader) read(lane int) (value, unknown reg.VecVirtual) {
	var q quad
	for i := range q {
		q[i] = GP64()
		MOVL(r.cellAt.Offset(4*(lane+i)), q[i].As32())
	}
	t, unknown := YMM(), YMM()
	VMOVUPD(r.withinAt.Offset(8*lane), t)
	value, upper := line(r.cells, q, 0, t), line(r.cells, q, 16, t)
	VMULPD(t, t, t)
	VMULPD(t, upper, upper)
	VADDPD(upper, value, value)
	VCMPPD(Imm(unordered), value, value, unknown)
	return value, unknown
}

// addBits sets the bits of four lanes from a mask.
func addBits(mask reg.VecVirtual, lane int, bits reg.GPVirtual) {
	four := GP32()
	VMOVMSKPD(mask, four)
	SHLL(Imm(uint64(lane)), four)
	ORL(four, bits)
}

func (s *server) matchTabled(missing reg.GPVirtual) {
	loads, table := s.pointer(loadAt), s.newTableReader()
	for lane := 0; lane < width; lane += 4 {
		load, succeeded := s.match(lane, s.chosenRows(lane), loadFour(s.chosenChances(lane)), loads)
		VMOVUPD(succeeded, s.field(coinAt, lane))
		table.find(lane, load)
	}
	for lane := 0; lane < width; lane += 4 {
		value, unknown := table.read(lane)
		succeeded := YMM()
		VMOVUPD(s.field(coinAt, lane), succeeded)
		VANDNPD(unknown, succeeded, unknown)
		addBits(unknown, lane, missing)
		VORPD(succeeded, value, value)
		storeFour(value, s.chosenRows(lane).at(s.factors, lane))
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
		value, unknown := table.read(lane)
		addBits(unknown, lane, missing)
		VMOVUPD(value, Mem{Base: factors, Disp: 8 * lane})
	}
	Store(missing, Return("missing"))
	VZEROUPPER()
	RET()
}

// line returns a + t·b, for the pair (a, b) at an offset in each of four cells.
func line(cells reg.Register, q quad, offset int, t reg.VecVirtual) reg.VecVirtual {
	pairs := [2]reg.VecVirtual{YMM(), YMM()}
	for i, pair := range pairs {
		VBROADCASTF128(Mem{Base: cells, Index: q[i], Scale: 1, Disp: offset}, pair)
		VINSERTF128(Imm(1), Mem{Base: cells, Index: q[i+2], Scale: 1, Disp: offset}, pair, pair)
	}
	a, b := YMM(), YMM()
	VUNPCKLPD(pairs[1], pairs[0], a)
	VUNPCKHPD(pairs[1], pairs[0], b)
	VMULPD(t, b, b)
	VADDPD(b, a, a)
	return a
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
