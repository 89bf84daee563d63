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

// match adds to the loads of the vertices that four lanes chose, and tosses their coins.
func (s *server) match(lane int, loads reg.Register) (rows quad, load, succeeded reg.VecVirtual) {
	var chances [4]Mem
	for i := range rows {
		rows[i] = GP64()
		MOVQ(s.field(choiceAt, lane+i), rows[i])
		LEAQ(Mem{Base: rows[i], Index: rows[i], Scale: 2}, rows[i])
		chances[i] = Mem{Base: s.links, Index: rows[i], Scale: linkBytes / 3, Disp: linkP}
	}
	p := loadFour(chances)
	for i, row := range rows {
		MOVQ(chances[i].Offset(linkRow-linkP), row)
	}
	load, succeeded = loadFour(rows.at(loads, lane)), YMM()
	VADDPD(p, load, load)
	storeFour(load, rows.at(loads, lane))
	VMOVUPD(s.field(coinAt, lane), succeeded)
	VCMPPD(Imm(less), p, succeeded, succeeded)
	return rows, load, succeeded
}

func (s *server) matchSteady() {
	loads := s.pointer(loadAt)
	for lane := 0; lane < width; lane += 4 {
		rows, _, succeeded := s.match(lane, loads)
		VORPD(loadFour(rows.at(s.factors, lane)), succeeded, succeeded)
		storeFour(succeeded, rows.at(s.factors, lane))
	}
}

// matchTabled finds all the cells before it reads any, so that the long waits of different lanes overlap.
func (s *server) matchTabled(missing reg.GPVirtual) {
	rowsAt, cellAt, withinAt := AllocLocal(floatsBytes), AllocLocal(floatsBytes/2), AllocLocal(floatsBytes)
	loads, cells, count := s.pointer(loadAt), s.pointer(cellsAt), s.pointer(cellsAt+8)
	density, shift, last := s.spread(s.field(densityAt, 0)), s.spread(s.field(shiftAt, 0)), YMM()
	DECQ(count)
	lastCell := XMM()
	VCVTSI2SDQ(count, shift.AsX(), lastCell)
	VBROADCASTSD(lastCell, last)
	for lane := 0; lane < width; lane += 4 {
		rows, y, succeeded := s.match(lane, loads)
		for i, row := range rows {
			MOVQ(row, rowsAt.Offset(8*(lane+i)))
		}
		VMOVUPD(succeeded, s.field(coinAt, lane))
		VMULPD(density, y, y)
		VADDPD(shift, y, y)
		VMINPD(last, y, y)
		cell, whole := XMM(), YMM()
		VCVTTPD2DQY(y, cell)
		VCVTDQ2PD(cell, whole)
		VSUBPD(whole, y, y)
		VPSLLD(Imm(5), cell, cell)
		VMOVDQU(cell, cellAt.Offset(4*lane))
		VMOVUPD(y, withinAt.Offset(8*lane))
	}
	for lane := 0; lane < width; lane += 4 {
		var q quad
		for i := range q {
			q[i] = GP64()
			MOVL(cellAt.Offset(4*(lane+i)), q[i].As32())
		}
		t, unknown, bits := YMM(), YMM(), GP32()
		VMOVUPD(withinAt.Offset(8*lane), t)
		value, upper := line(cells, q, 0, t), line(cells, q, 16, t)
		VMULPD(t, t, t)
		VMULPD(t, upper, upper)
		VADDPD(upper, value, value)
		VCMPPD(Imm(unordered), value, value, unknown)
		VMOVUPD(s.field(coinAt, lane), t)
		VANDNPD(unknown, t, unknown)
		VMOVMSKPD(unknown, bits)
		SHLL(Imm(uint64(lane)), bits)
		ORL(bits, missing)
		VORPD(t, value, value)
		for i := range q {
			MOVQ(rowsAt.Offset(8*(lane+i)), q[i])
		}
		storeFour(value, q.at(s.factors, lane))
	}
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
