package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive // See main.go.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive // See main.go.
	"github.com/mmcloughlin/avo/reg"
)

// A half is the registers of sixteen lanes.
type half struct {
	lane         int
	best, choice reg.VecVirtual
	coins        [4]reg.VecVirtual
	totals       [2]reg.VecVirtual
}

func avx512() {
	dead, ceiling, one := constant("retired512", retired), constant("ceiling512", minPriority-1), constant("one512", 1)
	f, program := newFrame("playAVX512")
	retiredPriority, noScore, step := ZMM(), ZMM(), ZMM()
	VPBROADCASTD(dead, retiredPriority)
	VPBROADCASTD(ceiling, noScore)
	VPBROADCASTD(one, step)
	halves := []*half{f.loadHalf(0), f.loadHalf(16)}

	f.eachArrival(program, func() {
		position := ZMM()
		VPXORD(position, position, position)
		for _, h := range halves {
			VMOVDQA32(noScore, h.best)
			VPXORD(h.choice, h.choice, h.choice)
		}
		f.eachEdge(func(bonusAt, priorities Mem) {
			bonus := ZMM()
			VPBROADCASTD(bonusAt, bonus)
			for _, h := range halves {
				score, better := ZMM(), K()
				VPADDD(priorities.Offset(4*h.lane), bonus, score)
				VPCMPGTD(h.best, score, better)
				VPMAXSD(score, h.best, h.best)
				VMOVDQA32(position, better, h.choice)
			}
			VPADDD(step, position, position)
		})

		Comment("Up to 32 edges fit two registers, where a permutation beats a gather.")
		CMPQ(f.degree, Imm(32))
		JA(LabelRef("wide"))
		for _, h := range halves {
			f.match512(h, permute, noScore, retiredPriority)
		}
		JMP(LabelRef("matched"))
		Label("wide")
		for _, h := range halves {
			f.match512(h, gather512, noScore, retiredPriority)
		}
		Label("matched")
	})

	for _, h := range halves {
		for word, coin := range h.coins {
			VMOVDQU32(coin, f.coin(word, h.lane))
		}
		for i, total := range h.totals {
			VMOVUPD(total, f.total(h.lane+8*i))
		}
	}
	VZEROUPPER()
	RET()
}

func (f *frame) loadHalf(lane int) *half {
	h := &half{lane: lane, best: ZMM(), choice: ZMM()}
	for word := range h.coins {
		h.coins[word] = ZMM()
		VMOVDQU32(f.coin(word, lane), h.coins[word])
	}
	for i := range h.totals {
		h.totals[i] = ZMM()
		VMOVUPD(f.total(lane+8*i), h.totals[i])
	}
	return h
}

// A lookup returns each lane's element of a column.
type lookup func(column reg.Register, choice reg.VecVirtual) reg.VecVirtual

func permute(column reg.Register, choice reg.VecVirtual) reg.VecVirtual {
	values := ZMM()
	VMOVDQU32(Mem{Base: column}, values)
	VPERMT2D(Mem{Base: column, Disp: 64}, choice, values)
	return values
}

func gather512(column reg.Register, choice reg.VecVirtual) reg.VecVirtual {
	values, all := ZMM(), K()
	VPXORD(values, values, values)
	KXNORW(reg.K0, reg.K0, all)
	VPGATHERDD(Mem{Base: column, Index: choice, Scale: 4}, all, values)
	return values
}

func (f *frame) match512(h *half, at lookup, noScore, retiredPriority reg.VecVirtual) {
	coin, live, failed, priority := h.toss(), K(), K(), ZMM()
	VPCMPGTD(noScore, h.best, live)
	VPCMPGTD(at(f.threshold, h.choice), coin, failed)
	VMOVDQA32(retiredPriority, priority)
	VPSUBD(at(f.drop, h.choice), h.best, failed, priority)
	VPMAXSD_BCST(f.floor(), priority, failed, priority)

	gain := ZMM()
	VMOVDQA32_Z(at(f.gain, h.choice), live, gain)
	address := at(f.offset, h.choice)
	VPADDD(laneOffsets.Offset(4*h.lane), address, address)
	VPSCATTERDD(priority, live, Mem{Base: f.priority, Index: address, Scale: 1})

	upper := YMM()
	VEXTRACTF64X4(Imm(1), gain, upper)
	for i, part := range []reg.Register{gain.AsY(), upper} {
		wide := ZMM()
		VCVTPS2PD(part, wide)
		VADDPD(wide, h.totals[i], h.totals[i])
	}
}

func (h *half) toss() reg.VecVirtual {
	s, coin, shifted := h.coins, ZMM(), ZMM()
	VPADDD(s[0], s[3], coin)
	VPSLLD(Imm(9), s[1], shifted)
	VPXORD(s[0], s[2], s[2])
	VPXORD(s[1], s[3], s[3])
	VPXORD(s[2], s[1], s[1])
	VPXORD(s[3], s[0], s[0])
	VPXORD(shifted, s[2], s[2])
	VPROLD(Imm(11), s[3], s[3])
	return coin
}
