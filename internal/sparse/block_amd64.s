//go:build !purego

#include "textflag.h"

// ROW adds one entry of a row, times a line of the strip in Y8 and Y9, to two sums. It does not fuse the two
// operations, so that it rounds as Dot does.
#define ROW(entry, low, high) \
	VBROADCASTSD entry, Y10; \
	VMULPD Y8, Y10, Y11; VADDPD Y11, low, low; \
	VMULPD Y9, Y10, Y12; VADDPD Y12, high, high

// STORE writes the sums of row i. A row of products has maxWidth values, which take 768 bytes.
#define STORE(i, low, high) VMOVUPD low, (i*768)(DI); VMOVUPD high, (i*768+32)(DI)

// func multiplyBlock(products *blockProducts, rows, packed []float64, width int)
TEXT ·multiplyBlock(SB), NOSPLIT, $0-64
	MOVQ products+0(FP), DI
	MOVQ rows_base+8(FP), SI
	MOVQ packed_base+32(FP), BX
	MOVQ packed_len+40(FP), DX
	LEAQ (BX)(DX*8), DX
	MOVQ width+56(FP), R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	LEAQ (SI)(R8*1), R10

strip:
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	MOVQ   SI, AX

line:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((AX), Y0, Y1)
	ROW((AX)(R8*1), Y2, Y3)
	ROW((AX)(R8*2), Y4, Y5)
	ROW((AX)(R9*1), Y6, Y7)
	ADDQ    $64, BX
	ADDQ    $8, AX
	CMPQ    AX, R10
	JB      line

	STORE(0, Y0, Y1)
	STORE(1, Y2, Y3)
	STORE(2, Y4, Y5)
	STORE(3, Y6, Y7)
	ADDQ $64, DI
	CMPQ BX, DX
	JB   strip
	VZEROUPPER
	RET
