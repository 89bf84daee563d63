package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // See main.go.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // See main.go.
	"github.com/mmcloughlin/avo/reg"
)

// A quarter is the registers of eight lanes.
type quarter struct {
	lane         int
	best, choice reg.VecVirtual
}

// broadcast returns a register with the value at an address in every lane.
func broadcast(at Mem) reg.VecVirtual {
	v := YMM()
	VPBROADCASTD(at, v)
	return v
}

func avx2() {
	dead, ceiling, one := constant("retired256", retired), constant("ceiling256", minPriority-1), constant("one256", 1)
	f, program := newFrame("playAVX2")
	addresses, priorities := AllocLocal(rowBytes), AllocLocal(rowBytes)

	f.eachArrival(program, func() {
		position, step := YMM(), broadcast(one)
		VPXOR(position, position, position)
		var quarters []quarter
		for lane := 0; lane < width; lane += 8 {
			q := quarter{lane, broadcast(ceiling), YMM()}
			VPXOR(q.choice, q.choice, q.choice)
			quarters = append(quarters, q)
		}
		f.eachEdge(func(bonusAt, row Mem) {
			bonus := broadcast(bonusAt)
			for _, q := range quarters {
				score, better := YMM(), YMM()
				VPADDD(row.Offset(4*q.lane), bonus, score)
				VPCMPGTD(q.best, score, better)
				VPMAXSD(score, q.best, q.best)
				// Positions only grow, so a maximum does for a blend, which is slower.
				VPAND(position, better, better)
				VPMAXSD(better, q.choice, q.choice)
			}
			VPADDD(step, position, position)
		})
		for _, q := range quarters {
			f.match256(q, ceiling, dead, addresses, priorities)
		}

		Comment("There is no scatter. A lane without a live neighbour retires the first again.")
		for lane := range width {
			address, priority := GP64(), GP32()
			MOVL(addresses.Offset(4*lane), address.As32())
			MOVL(priorities.Offset(4*lane), priority)
			MOVL(priority, Mem{Base: f.priority, Index: address, Scale: 1, Disp: 4 * lane})
		}
	})
	VZEROUPPER()
	RET()
}

func gather256(column reg.Register, choice reg.VecVirtual) reg.VecVirtual {
	values, all := YMM(), YMM()
	VPXOR(values, values, values)
	VPCMPEQD(values, values, all)
	VPGATHERDD(all, Mem{Base: column, Index: choice, Scale: 4}, values)
	return values
}

// match256 leaves the chosen vertices and their new priorities in two rows on the stack.
func (f *frame) match256(q quarter, ceiling, dead, addresses, priorities Mem) {
	failed, live := f.toss256(q.lane), YMM()
	VPCMPGTD(broadcast(ceiling), q.best, live)
	VPCMPGTD(gather256(f.threshold, q.choice), failed, failed)
	VPAND(live, failed, failed)
	VPSUBD(gather256(f.drop, q.choice), q.best, q.best)
	VPMAXSD(broadcast(f.floor()), q.best, q.best)
	VPBLENDVB(failed, q.best, broadcast(dead), q.best)
	VMOVDQU(q.best, priorities.Offset(4*q.lane))
	VMOVDQU(gather256(f.offset, q.choice), addresses.Offset(4*q.lane))

	gain, upper := gather256(f.gain, q.choice), XMM()
	VPAND(live, gain, gain)
	VEXTRACTF128(Imm(1), gain, upper)
	for i, part := range []reg.Register{gain.AsX(), upper} {
		wide := YMM()
		VCVTPS2PD(part, wide)
		VADDPD(f.total(q.lane+4*i), wide, wide)
		VMOVUPD(wide, f.total(q.lane+4*i))
	}
}

func (f *frame) toss256(lane int) reg.VecVirtual {
	var s [4]reg.VecVirtual
	for word := range s {
		s[word] = YMM()
		VMOVDQU(f.coin(word, lane), s[word])
	}
	coin, shifted := YMM(), YMM()
	VPADDD(s[0], s[3], coin)
	VPSLLD(Imm(9), s[1], shifted)
	VPXOR(s[0], s[2], s[2])
	VPXOR(s[1], s[3], s[3])
	VPXOR(s[2], s[1], s[1])
	VPXOR(s[3], s[0], s[0])
	VPXOR(shifted, s[2], s[2])
	VPSLLD(Imm(11), s[3], shifted)
	VPSRLD(Imm(21), s[3], s[3])
	VPOR(shifted, s[3], s[3])
	for word := range s {
		VMOVDQU(s[word], f.coin(word, lane))
	}
	return coin
}
