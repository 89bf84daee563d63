//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each kernel follows its twin in column.go, exp.go or terms.go, four numbers at a time.

#define NUMBER(offset, to) VBROADCASTSD ·numbers+offset(SB), to

// These are the predicates of VCMPPD.
#define EQUAL $0
#define BELOW $1
#define UNORDERED $3
#define UNEQUAL $4
#define NOT_AT_LEAST $9
#define NOT_AT_MOST $6

// EACH applies an operation to all of a row. It gets x in Y0 and the offset of y and z, and leaves its result in Y0.
#define FOUR(op, at) VMOVUPD at(AX), Y0; op(at); VMOVUPD Y0, at(DI)
#define EACH(op) \
	FOUR(op, 0); FOUR(op, 32); FOUR(op, 64); FOUR(op, 96); \
	FOUR(op, 128); FOUR(op, 160); FOUR(op, 192); FOUR(op, 224); JMP next

// In these operations Y15 holds the sign bit, Y14 holds 1 and Y13 holds Rounding. A mask of ones is a NaN.
#define MUL(at) VMULPD at(BX), Y0, Y0
#define ADD(at) VADDPD at(BX), Y0, Y0
#define DIV(at) VDIVPD at(BX), Y0, Y0
#define SUB(at) VSUBPD at(BX), Y0, Y0
#define SQRT(at) VSQRTPD Y0, Y0
#define ROUND(at) VROUNDPD $8, Y0, Y0

// VMINPD is not symmetric in NaNs and zeros, so both orders are joined.
#define LESSER VMINPD Y0, Y1, Y2; VMINPD Y1, Y0, Y0; VORPD Y2, Y0, Y0
#define MIN(at) VMOVUPD at(BX), Y1; LESSER
#define MAX(at) VXORPD at(BX), Y15, Y1; VXORPD Y15, Y0, Y0; LESSER; VXORPD Y15, Y0, Y0

#define LESS(at) \
	VMOVUPD at(BX), Y1; VSUBPD Y0, Y1, Y2; \
	VANDNPD Y0, Y15, Y0; VANDNPD Y1, Y15, Y1; VMINPD Y1, Y0, Y0; VMULPD Y13, Y0, Y0; \
	VCMPPD BELOW, Y2, Y0, Y0; VANDPD Y14, Y0, Y0; \
	VCMPPD UNORDERED, Y2, Y2, Y2; VORPD Y2, Y0, Y0

#define IF(at) \
	VCMPPD UNEQUAL, Y12, Y0, Y1; VORPD at(CX), Y1, Y1; \
	VCMPPD EQUAL, Y14, Y0, Y0; VBLENDVPD Y0, at(BX), Y1, Y0

#define DIFFERENCE(at) \
	VANDNPD Y0, Y15, Y1; VMULPD Y13, Y1, Y1; VSUBPD at(BX), Y0, Y0; \
	VANDNPD Y0, Y15, Y2; VCMPPD BELOW, Y1, Y2, Y1; \
	VCMPPD UNEQUAL, Y12, Y0, Y2; VANDPD Y2, Y1, Y1; VORPD Y1, Y0, Y0

// HORNER replaces each x of the row at DI by the sum of the series from BX to CX. The eight sums advance together,
// since each step must wait for the one before.
#define TERM(at, sum) VMULPD at(DI), sum, sum; VADDPD Y8, sum, sum
#define HORNER(loop) \
	VBROADCASTSD (BX), Y0; VMOVAPD Y0, Y1; VMOVAPD Y0, Y2; VMOVAPD Y0, Y3; \
	VMOVAPD Y0, Y4; VMOVAPD Y0, Y5; VMOVAPD Y0, Y6; VMOVAPD Y0, Y7; \
loop: \
	ADDQ $8, BX; VBROADCASTSD (BX), Y8; \
	TERM(0, Y0); TERM(32, Y1); TERM(64, Y2); TERM(96, Y3); \
	TERM(128, Y4); TERM(160, Y5); TERM(192, Y6); TERM(224, Y7); \
	CMPQ BX, CX; JB loop; \
	VMOVUPD Y0, (DI); VMOVUPD Y1, 32(DI); VMOVUPD Y2, 64(DI); VMOVUPD Y3, 96(DI); \
	VMOVUPD Y4, 128(DI); VMOVUPD Y5, 160(DI); VMOVUPD Y6, 192(DI); VMOVUPD Y7, 224(DI)

// REDUCE holds Y0 within Y4 and Y5, and leaves k in Y1, and r in Y0 and in the row at DI.
#define BEGIN_REDUCING \
	NUMBER(constants_log2E, Y6); NUMBER(constants_ln2High, Y7); NUMBER(constants_ln2Low, Y8); \
	NUMBER(constants_shifter, Y10); MOVQ $224, DX
#define REDUCE \
	VMAXPD Y0, Y4, Y0; VMINPD Y0, Y5, Y0; VMULPD Y6, Y0, Y1; VROUNDPD $8, Y1, Y1; \
	VMULPD Y7, Y1, Y2; VSUBPD Y2, Y0, Y0; VMULPD Y8, Y1, Y2; VSUBPD Y2, Y0, Y0; VMOVUPD Y0, (DI)(DX*1)

#define CASE(op, label) CMPL DX, $op; JEQ label

// The frame holds two rows for exp, tanh and log.
TEXT ·runAVX2(SB), 0, $512-72
	MOVQ steps_base+0(FP), SI
	MOVQ steps_len+8(FP), R8
	MOVQ rows_base+24(FP), R9
	MOVQ scalars_base+48(FP), R10
	NUMBER(constants_sign, Y15)
	NUMBER(constants_one, Y14)
	NUMBER(constants_rounding, Y13)
	VXORPD Y12, Y12, Y12
	SUBQ $Step__size, SI

next:
	ADDQ $Step__size, SI
	DECQ R8
	JLT  done
	MOVL Step_Op(SI), DX
	MOVL Step_To(SI), DI
	MOVQ (R9)(DI*8), DI
	MOVL Step_X(SI), AX
	CASE(const_Spread, spread)
	MOVQ (R9)(AX*8), AX
	MOVL Step_Y(SI), BX
	MOVQ (R9)(BX*8), BX
	CASE(const_Mul, mul)
	CASE(const_Add, add)
	CASE(const_Div, div)
	CASE(const_Sub, sub)
	CASE(const_Less, less)
	CASE(const_If, choice)
	CASE(const_Exp, exp)
	CASE(const_Log, log)
	CASE(const_Tanh, tanh)
	CASE(const_Min, min)
	CASE(const_Max, max)
	CASE(const_Sqrt, sqrt)
	CASE(const_Round, round)
	EACH(DIFFERENCE)

spread:
	VBROADCASTSD (R10)(AX*8), Y0
	VMOVUPD Y0, (DI); VMOVUPD Y0, 32(DI); VMOVUPD Y0, 64(DI); VMOVUPD Y0, 96(DI)
	VMOVUPD Y0, 128(DI); VMOVUPD Y0, 160(DI); VMOVUPD Y0, 192(DI); VMOVUPD Y0, 224(DI)
	JMP next

mul:   EACH(MUL)
add:   EACH(ADD)
div:   EACH(DIV)
sub:   EACH(SUB)
less:  EACH(LESS)
min:   EACH(MIN)
max:   EACH(MAX)
sqrt:  EACH(SQRT)
round: EACH(ROUND)

choice:
	MOVL Step_Z(SI), CX
	MOVQ (R9)(CX*8), CX
	EACH(IF)

exp:
	NUMBER(constants_leastExp, Y4)
	NUMBER(constants_mostExp, Y5)
	NUMBER(constants_half, Y9)
	BEGIN_REDUCING

reduceExp:
	VMOVUPD (AX)(DX*1), Y0
	REDUCE
	VMULPD Y9, Y1, Y2; VROUNDPD $8, Y2, Y2       // half
	VSUBPD Y2, Y1, Y1
	VADDPD Y10, Y2, Y2; VPSLLQ $52, Y2, Y2; VMOVUPD Y2, (SP)(DX*1)
	VADDPD Y10, Y1, Y1; VPSLLQ $52, Y1, Y1; VMOVUPD Y1, 256(SP)(DX*1)
	SUBQ $32, DX
	JGE  reduceExp
	LEAQ ·expSeries(SB), BX
	LEAQ (8*const_expTerms-8)(BX), CX
	HORNER(sumExp)
	MOVQ $224, DX

scaleExp:
	VMOVUPD (DI)(DX*1), Y0; VMULPD (SP)(DX*1), Y0, Y0; VMULPD 256(SP)(DX*1), Y0, Y0; VMOVUPD Y0, (DI)(DX*1)
	SUBQ $32, DX
	JGE  scaleExp
	JMP  next

tanh:
	NUMBER(constants_mostTanh, Y5)
	VXORPD Y15, Y5, Y4
	BEGIN_REDUCING

reduceTanh:
	VMOVUPD (AX)(DX*1), Y0; VADDPD Y0, Y0, Y0
	REDUCE
	VMOVUPD Y0, (SP)(DX*1)
	VADDPD Y10, Y1, Y1; VPSLLQ $52, Y1, Y1; VMOVUPD Y1, 256(SP)(DX*1)
	SUBQ $32, DX
	JGE  reduceTanh
	LEAQ ·expSeries(SB), BX
	LEAQ (8*const_expTerms-16)(BX), CX
	HORNER(sumTanh)
	MOVQ $224, DX

scaleTanh:
	VMOVUPD (DI)(DX*1), Y0; VMULPD (SP)(DX*1), Y0, Y0
	VMOVUPD 256(SP)(DX*1), Y1; VMULPD Y1, Y0, Y0; VSUBPD Y14, Y1, Y1; VADDPD Y1, Y0, Y0 // m
	VADDPD Y14, Y0, Y1; VADDPD Y14, Y1, Y1; VDIVPD Y1, Y0, Y0; VMOVUPD Y0, (DI)(DX*1)
	SUBQ $32, DX
	JGE  scaleTanh
	JMP  next

log:
	NUMBER(constants_toHalfRoot2, Y4)
	NUMBER(constants_mantissa, Y5)
	NUMBER(constants_halfRoot2, Y6)
	NUMBER(constants_twoTo52, Y7)
	NUMBER(constants_biasedTwoTo52, Y8)
	NUMBER(constants_ln2, Y9)
	NUMBER(constants_leastNormal, Y10)
	NUMBER(constants_mostNormal, Y11)
	MOVQ $224, DX

reduceLog:
	VMOVUPD (AX)(DX*1), Y0; VPADDQ Y4, Y0, Y1                // bits
	VPAND Y5, Y1, Y2; VPADDQ Y6, Y2, Y2                      // m
	VADDPD Y14, Y2, Y3; VSUBPD Y14, Y2, Y2; VDIVPD Y3, Y2, Y2 // s
	VMOVUPD Y2, (SP)(DX*1); VMULPD Y2, Y2, Y2; VMOVUPD Y2, (DI)(DX*1)
	VPSRLQ $52, Y1, Y1; VPOR Y7, Y1, Y1; VSUBPD Y8, Y1, Y1   // k
	VMULPD Y9, Y1, Y1

	// The special results take the place of k·ln 2.
	VCMPPD NOT_AT_LEAST, Y10, Y0, Y2; VORPD Y2, Y1, Y1
	VCMPPD NOT_AT_MOST, Y11, Y0, Y2; VORPD Y2, Y1, Y1
	NUMBER(constants_minusInf, Y3)
	VCMPPD EQUAL, Y12, Y0, Y2; VBLENDVPD Y2, Y3, Y1, Y1
	VMOVUPD Y1, 256(SP)(DX*1)
	SUBQ $32, DX
	JGE  reduceLog
	LEAQ ·logSeries(SB), BX
	LEAQ (8*const_logTerms-8)(BX), CX
	HORNER(sumLog)
	MOVQ $224, DX

scaleLog:
	VMOVUPD (DI)(DX*1), Y0; VMULPD (SP)(DX*1), Y0, Y0; VADDPD 256(SP)(DX*1), Y0, Y0; VMOVUPD Y0, (DI)(DX*1)
	SUBQ $32, DX
	JGE  scaleLog
	JMP  next

done:
	VZEROUPPER
	RET

// ADMIT takes the four lowest bits of the mask in Y4, and notes each NaN in DX.
#define ADMIT(at) \
	VMINPD at(AX), Y7, Y0; VMAXPD Y0, Y6, Y0; \
	VPSLLVQ Y8, Y4, Y1; VPSRLQ $4, Y4, Y4; VBLENDVPD Y1, Y0, Y5, Y0; VMOVUPD Y0, at(DI); \
	VCMPPD UNORDERED, Y0, Y0, Y0; VMOVMSKPD Y0, CX; SHLL $(at/8), CX; ORL CX, DX

TEXT ·admitAVX2(SB), NOSPLIT, $0-36
	MOVQ to+0(FP), DI
	MOVQ scores+8(FP), AX
	MOVL live+16(FP), BX
	VMOVQ BX, X4
	VPBROADCASTQ X4, Y4
	NUMBER(constants_minusInf, Y5)
	NUMBER(constants_sign, Y6)
	VBROADCASTSD limit+24(FP), Y7
	VXORPD Y7, Y6, Y6
	VMOVDQU ·numbers+constants_toSign(SB), Y8
	XORL DX, DX
	ADMIT(0); ADMIT(32); ADMIT(64); ADMIT(96); ADMIT(128); ADMIT(160); ADMIT(192); ADMIT(224)
	MOVL DX, ret+32(FP)
	VZEROUPPER
	RET

// FLOOR turns the highest scores into the least that tie with them, and shifts the trials that have one into DX.
#define FLOOR(best) \
	VCMPPD UNEQUAL, Y13, best, Y8; VMOVMSKPD Y8, CX; ORL CX, DX; RORL $4, DX; \
	VANDNPD best, Y15, Y8; VMULPD Y14, Y8, Y8; VSUBPD Y8, best, best
#define TAKE(at, floor, choice) VCMPPD NOT_AT_MOST, at(AX), floor, Y8; VBLENDVPD Y8, choice, Y9, choice

// There are registers for half of the trials at a time.
TEXT ·chooseAVX2(SB), NOSPLIT, $0-44
	MOVQ choices+0(FP), DI
	MOVQ scores_base+8(FP), SI
	MOVQ scores_len+16(FP), R8
	NUMBER(constants_sign, Y15)
	VBROADCASTSD tolerance+32(FP), Y14
	NUMBER(constants_minusInf, Y13)
	VPCMPEQQ Y12, Y12, Y12
	XORL DX, DX
	MOVQ $2, R9

half:
	VMOVAPD Y13, Y0; VMOVAPD Y13, Y1; VMOVAPD Y13, Y2; VMOVAPD Y13, Y3
	MOVQ SI, AX
	MOVQ R8, BX

highest:
	VMAXPD (AX), Y0, Y0; VMAXPD 32(AX), Y1, Y1; VMAXPD 64(AX), Y2, Y2; VMAXPD 96(AX), Y3, Y3
	ADDQ $256, AX
	DECQ BX
	JGT  highest
	FLOOR(Y0); FLOOR(Y1); FLOOR(Y2); FLOOR(Y3)
	VMOVQ R8, X9
	VPBROADCASTQ X9, Y9

first:
	SUBQ $256, AX
	VPADDQ Y12, Y9, Y9
	TAKE(0, Y0, Y4); TAKE(32, Y1, Y5); TAKE(64, Y2, Y6); TAKE(96, Y3, Y7)
	CMPQ AX, SI
	JA   first
	VMOVDQU Y4, (DI); VMOVDQU Y5, 32(DI); VMOVDQU Y6, 64(DI); VMOVDQU Y7, 96(DI)
	ADDQ $128, SI
	ADDQ $128, DI
	DECQ R9
	JGT  half
	MOVL DX, ret+40(FP)
	VZEROUPPER
	RET

// ACROSS combines the four numbers of Y0, and leaves the result in each.
#define ACROSS(op) VPERM2F128 $1, Y0, Y0, Y1; op Y1, Y0, Y0; VPERMILPD $5, Y0, Y1; op Y1, Y0, Y0
// PAIR loads two values, which is quicker than a gather on many processors.
#define PAIR(at, to) \
	MOVL Terms_Index+at(AX), R8; MOVL Terms_Index+at+4(AX), R9; VMOVSD (BX)(R8*8), to; VMOVHPD (BX)(R9*8), to, to

TEXT ·bestAVX2(SB), NOSPLIT, $0-112
	MOVQ terms_base+0(FP), AX
	MOVQ terms_len+8(FP), DX
	MOVQ values_base+24(FP), BX
	MOVQ products_base+48(FP), DI
	VBROADCASTSD bound+72(FP), Y7
	NUMBER(constants_minusInf, Y0)
	XORL CX, CX

multiply:
	VBROADCASTSD Terms_Factor(AX), Y1
	VMULPD Y7, Y1, Y1
	VCMPPD BELOW, Y0, Y1, Y1
	VTESTPD Y1, Y1
	JNE  floor
	PAIR(0, X1); PAIR(8, X2)
	VINSERTF128 $1, X2, Y1, Y1
	VMULPD Terms_Factor(AX), Y1, Y1
	VMOVUPD Y1, (DI)
	VMAXPD Y1, Y0, Y0
	ADDQ $Terms__size, AX
	ADDQ $32, DI
	INCQ CX
	CMPQ CX, DX
	JLT  multiply

floor:
	ACROSS(VMAXPD)
	VMOVSD X0, best+88(FP)
	MOVQ CX, read+104(FP)
	NUMBER(constants_sign, Y2)
	VBROADCASTSD tolerance+80(FP), Y3
	VANDNPD Y0, Y2, Y2
	VMULPD Y3, Y2, Y2
	VSUBPD Y2, Y0, Y2
	NUMBER(constants_mostNormal, Y0)

least:
	// A product below the floor turns its place into a NaN, which the minimum passes over.
	SUBQ $Terms__size, AX
	SUBQ $32, DI
	VCVTDQ2PD Terms_Place(AX), Y1
	VCMPPD NOT_AT_MOST, (DI), Y2, Y3
	VORPD Y3, Y1, Y1
	VMINPD Y0, Y1, Y0
	DECQ CX
	JGT  least
	ACROSS(VMINPD)
	VCVTTSD2SIQ X0, AX
	MOVQ AX, place+96(FP)
	VZEROUPPER
	RET
