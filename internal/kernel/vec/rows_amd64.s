//go:build !purego

#include "textflag.h"

// Sixteen set words, then sixteen clear ones: a window on them masks a tail.
#define WORDS4(at, v) \
	DATA tailMask<>+at+0(SB)/8, v; DATA tailMask<>+at+8(SB)/8, v; \
	DATA tailMask<>+at+16(SB)/8, v; DATA tailMask<>+at+24(SB)/8, v
WORDS4(0, $-1)
WORDS4(32, $-1)
WORDS4(64, $-1)
WORDS4(96, $-1)
GLOBL tailMask<>(SB), RODATA|NOPTR, $256

#define CLEAR4(a, b, c, d) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c; VXORPD d, d, d

// TAIL_MASKS puts masks for the CX < 16 doubles that remain in Y12 to Y15.
#define TAIL_MASKS \
	LEAQ tailMask<>+128(SB), AX; MOVQ CX, BX; SHLQ $3, BX; SUBQ BX, AX; \
	VMOVUPD (AX), Y12; VMOVUPD 32(AX), Y13; VMOVUPD 64(AX), Y14; VMOVUPD 96(AX), Y15

// ADD_TAIL adds sum to y, and leaves at the end of y. Masked stores are slow
// on AMD, so only a partial register gets one.
#define ADD_TAIL(sum, mask) \
	VMOVAPD sum, Y9; VMOVAPD mask, Y10; CMPQ CX, $4; JLT partial; \
	VADDPD (DI), Y9, Y9; VMOVUPD Y9, (DI); ADDQ $32, DI; SUBQ $4, CX; JEQ done

#define ADD_PARTIAL VMASKMOVPD (DI), Y10, Y8; VADDPD Y8, Y9, Y9; VMASKMOVPD Y9, Y10, (DI)
#define ADD_TO_Y(at, sum) VADDPD at(DI), sum, sum; VMOVUPD sum, at(DI)

// NEXT_ROW points BX at row index[AX] and broadcasts its coefficient.
#define NEXT_ROW \
	MOVLQSX (R9)(AX*4), BX; IMULQ R10, BX; ADDQ DX, BX; \
	VBROADCASTSD (R11), Y8; VBROADCASTSD 8(R11), Y9; ADDQ $16, R11

#define PRODUCTS(re, im) VFMADD231PD Y10, Y8, re; VFMADD231PD Y10, Y9, im
#define COMBINE(re, im) VPERMILPD $5, im, im; VADDSUBPD im, re, re
#define COMBINE_ALL COMBINE(Y0, Y4); COMBINE(Y1, Y5); COMBINE(Y2, Y6); COMBINE(Y3, Y7)
#define START_CHUNK CLEAR4(Y0, Y1, Y2, Y3); CLEAR4(Y4, Y5, Y6, Y7); XORQ AX, AX; MOVQ SI, R11

DATA realSign<>+0(SB)/8, $0x8000000000000000
GLOBL realSign<>(SB), RODATA|NOPTR, $16

#define EACH_WIDE(op) op(0, Z0, Z4); op(64, Z1, Z5); op(128, Z2, Z6); op(192, Z3, Z7)
#define WIDE_PRODUCTS(at, re, im) VMOVUPD at(BX), Z10; VFMADD231PD Z10, Z8, re; VFMADD231PD Z10, Z9, im
#define WIDE_SUM(at, re, im) VPERMILPD $0x55, im, im; VXORPD Z11, im, im; VADDPD im, re, re; ADD_TO_Y(at, re)

// func addRowsAVX2(y, c, rows []complex128, index []int32, stride int)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-104
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ c_base+24(FP), SI
	MOVQ c_len+32(FP), R8
	MOVQ rows_base+48(FP), DX
	MOVQ index_base+72(FP), R9
	MOVQ stride+96(FP), R10
	SHLQ $4, R10
	SHLQ $1, CX
	CMPQ CX, $32
	JLT  chunk
	CMPB ·hasAVX512(SB), $0
	JEQ  chunk
	VBROADCASTF64X2 realSign<>(SB), Z11

wide:
	START_CHUNK

wideRow:
	MOVLQSX      (R9)(AX*4), BX
	IMULQ        R10, BX
	ADDQ         DX, BX
	VBROADCASTSD (R11), Z8
	VBROADCASTSD 8(R11), Z9
	ADDQ         $16, R11
	EACH_WIDE(WIDE_PRODUCTS)
	INCQ         AX
	CMPQ         AX, R8
	JLT          wideRow
	EACH_WIDE(WIDE_SUM)
	ADDQ         $256, DI
	ADDQ         $256, DX
	SUBQ         $32, CX
	CMPQ         CX, $32
	JGE          wide

chunk:
	CMPQ CX, $16
	JLT  tail
	START_CHUNK

chunkRow:
	NEXT_ROW
	VMOVUPD (BX), Y10
	PRODUCTS(Y0, Y4)
	VMOVUPD 32(BX), Y10
	PRODUCTS(Y1, Y5)
	VMOVUPD 64(BX), Y10
	PRODUCTS(Y2, Y6)
	VMOVUPD 96(BX), Y10
	PRODUCTS(Y3, Y7)
	INCQ    AX
	CMPQ    AX, R8
	JLT     chunkRow
	COMBINE_ALL
	ADD_TO_Y(0, Y0)
	ADD_TO_Y(32, Y1)
	ADD_TO_Y(64, Y2)
	ADD_TO_Y(96, Y3)
	ADDQ    $128, DI
	ADDQ    $128, DX
	SUBQ    $16, CX
	JMP     chunk

tail:
	TESTQ CX, CX
	JEQ   done
	TAIL_MASKS
	START_CHUNK
	CMPQ  CX, $8
	JGT   tailRow

halfRow:
	NEXT_ROW
	VMASKMOVPD (BX), Y12, Y10
	PRODUCTS(Y0, Y4)
	VMASKMOVPD 32(BX), Y13, Y10
	PRODUCTS(Y1, Y5)
	INCQ       AX
	CMPQ       AX, R8
	JLT        halfRow
	JMP        tailSum

tailRow:
	NEXT_ROW
	VMASKMOVPD (BX), Y12, Y10
	PRODUCTS(Y0, Y4)
	VMASKMOVPD 32(BX), Y13, Y10
	PRODUCTS(Y1, Y5)
	VMASKMOVPD 64(BX), Y14, Y10
	PRODUCTS(Y2, Y6)
	VMASKMOVPD 96(BX), Y15, Y10
	PRODUCTS(Y3, Y7)
	INCQ       AX
	CMPQ       AX, R8
	JLT        tailRow

tailSum:
	COMBINE_ALL
	ADD_TAIL(Y0, Y12)
	ADD_TAIL(Y1, Y13)
	ADD_TAIL(Y2, Y14)
	ADD_TAIL(Y3, Y15)

partial:
	VADDPD  (DI), X9, X9
	VMOVUPD X9, (DI)

done:
	VZEROUPPER
	RET

#define FMA4(at, a, b, c, d) \
	VFMADD231PD at+0(BX), Y8, a; VFMADD231PD at+32(BX), Y8, b; \
	VFMADD231PD at+64(BX), Y8, c; VFMADD231PD at+96(BX), Y8, d
#define ADD4_TO_Y(a, b, c, d) \
	ADD_TO_Y(0, a); ADD_TO_Y(32, b); ADD_TO_Y(64, c); ADD_TO_Y(96, d); \
	ADDQ $128, DI; ADDQ $128, DX; SUBQ $16, CX
#define START_REAL CLEAR4(Y0, Y1, Y2, Y3); XORQ AX, AX; MOVQ DX, BX
#define STEP_REAL ADDQ R10, BX; INCQ AX; CMPQ AX, R8
#define FMA_MASKED(at, mask, sum) VMASKMOVPD at(BX), mask, Y10; VFMADD231PD Y10, Y8, sum

// func addRowsRealAVX2(y, c, rows []float64, stride int)
TEXT ·addRowsRealAVX2(SB), NOSPLIT, $0-80
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ c_base+24(FP), SI
	MOVQ c_len+32(FP), R8
	MOVQ rows_base+48(FP), DX
	MOVQ stride+72(FP), R10
	SHLQ $3, R10

wide:
	CMPQ CX, $32
	JLT  narrow
	START_REAL
	CLEAR4(Y4, Y5, Y6, Y7)

wideRow:
	VBROADCASTSD (SI)(AX*8), Y8
	FMA4(0, Y0, Y1, Y2, Y3)
	FMA4(128, Y4, Y5, Y6, Y7)
	STEP_REAL
	JLT          wideRow
	ADD4_TO_Y(Y0, Y1, Y2, Y3)
	ADD4_TO_Y(Y4, Y5, Y6, Y7)
	JMP          wide

narrow:
	CMPQ CX, $16
	JLT  tail
	START_REAL

narrowRow:
	VBROADCASTSD (SI)(AX*8), Y8
	FMA4(0, Y0, Y1, Y2, Y3)
	STEP_REAL
	JLT          narrowRow
	ADD4_TO_Y(Y0, Y1, Y2, Y3)

tail:
	TESTQ CX, CX
	JEQ   done
	TAIL_MASKS
	START_REAL

tailRow:
	VBROADCASTSD (SI)(AX*8), Y8
	FMA_MASKED(0, Y12, Y0)
	FMA_MASKED(32, Y13, Y1)
	FMA_MASKED(64, Y14, Y2)
	FMA_MASKED(96, Y15, Y3)
	STEP_REAL
	JLT          tailRow
	ADD_TAIL(Y0, Y12)
	ADD_TAIL(Y1, Y13)
	ADD_TAIL(Y2, Y14)
	ADD_TAIL(Y3, Y15)

partial:
	ADD_PARTIAL

done:
	VZEROUPPER
	RET

#define ROW_AT(at, r) MOVLQSX at(R9), r; IMULQ R10, r; ADDQ DX, r

// With x in Y8 and x swapped in Y9, re gathers (ar·xr, ai·xi) and im (ar·xi, ai·xr).
#define DOT_STEP(r, into, re, im) VMOVUPD (r)(AX*1), into; PRODUCTS(re, im)
#define DOT_X(into) VMOVUPD (SI)(AX*1), into; VPERMILPD $5, Y8, Y9
#define DOT_STORE(re, im, at) \
	VUNPCKLPD im, re, Y8; VUNPCKHPD im, re, Y9; VXORPD Y15, Y9, Y9; VADDPD Y9, Y8, Y8; \
	VEXTRACTF128 $1, Y8, X9; VADDPD X9, X8, X8; VMOVUPD X8, at(DI)
#define DOT_FOUR(x, into) \
	DOT_X(x); DOT_STEP(R11, into, Y0, Y4); DOT_STEP(R12, into, Y1, Y5); \
	DOT_STEP(R13, into, Y2, Y6); DOT_STEP(BX, into, Y3, Y7)

// func dotsAVX2(dst, x, rows []complex128, index []int32, stride int)
TEXT ·dotsAVX2(SB), NOSPLIT, $0-104
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), R8
	MOVQ         x_base+24(FP), SI
	MOVQ         x_len+32(FP), CX
	MOVQ         rows_base+48(FP), DX
	MOVQ         index_base+72(FP), R9
	MOVQ         stride+96(FP), R10
	SHLQ         $4, R10
	SHLQ         $4, CX
	SUBQ         $16, CX           // the offset of the last value
	VPCMPEQQ     Y15, Y15, Y15
	VPSLLQ       $63, Y15, Y15
	VPSLLDQ      $8, Y15, Y15      // the sign bits of the imaginary parts

four:
	CMPQ R8, $4
	JLT  one
	ROW_AT(0, R11)
	ROW_AT(4, R12)
	ROW_AT(8, R13)
	ROW_AT(12, BX)
	CLEAR4(Y0, Y1, Y2, Y3)
	CLEAR4(Y4, Y5, Y6, Y7)
	XORQ AX, AX
	JMP  fourTest

fourPair:
	DOT_FOUR(Y8, Y10)
	ADDQ $32, AX

fourTest:
	CMPQ AX, CX
	JLT  fourPair
	JGT  fourStore
	DOT_FOUR(X8, X10)

fourStore:
	DOT_STORE(Y0, Y4, 0)
	DOT_STORE(Y1, Y5, 16)
	DOT_STORE(Y2, Y6, 32)
	DOT_STORE(Y3, Y7, 48)
	ADDQ $64, DI
	ADDQ $16, R9
	SUBQ $4, R8
	JMP  four

one:
	TESTQ R8, R8
	JEQ   done
	ROW_AT(0, BX)
	CLEAR4(Y0, Y1, Y4, Y5)
	XORQ  AX, AX
	LEAQ  -32(CX), R11
	JMP   quadTest

quad:
	DOT_X(Y8)
	DOT_STEP(BX, Y10, Y0, Y4)
	ADDQ $32, AX
	DOT_X(Y8)
	DOT_STEP(BX, Y10, Y1, Y5)
	ADDQ $32, AX

quadTest:
	CMPQ AX, R11
	JLT  quad
	CMPQ AX, CX
	JGE  oneLast
	DOT_X(Y8)
	DOT_STEP(BX, Y10, Y0, Y4)
	ADDQ $32, AX

oneLast:
	CMPQ AX, CX
	JGT  oneStore
	DOT_X(X8)
	DOT_STEP(BX, X10, Y1, Y5)

oneStore:
	VADDPD Y1, Y0, Y0
	VADDPD Y5, Y4, Y4
	DOT_STORE(Y0, Y4, 0)
	ADDQ   $16, DI
	ADDQ   $4, R9
	DECQ   R8
	JMP    one

done:
	VZEROUPPER
	RET

#define DOT_MASKED(at, mask, sum) VMASKMOVPD at(SI), mask, Y8; VMASKMOVPD at(DI), mask, Y9; VFMADD231PD Y8, Y9, sum
#define DOT_FULL(at, sum) VMOVUPD at(SI), Y8; VFMADD231PD at(DI), Y8, sum

// func dotRealAVX2(a, b []float64) float64
TEXT ·dotRealAVX2(SB), NOSPLIT, $0-56
	MOVQ a_base+0(FP), SI
	MOVQ a_len+8(FP), CX
	MOVQ b_base+24(FP), DI
	CLEAR4(Y0, Y1, Y2, Y3)

chunk:
	CMPQ CX, $16
	JLT  tail
	DOT_FULL(0, Y0)
	DOT_FULL(32, Y1)
	DOT_FULL(64, Y2)
	DOT_FULL(96, Y3)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JMP  chunk

tail:
	TESTQ CX, CX
	JEQ   sum
	TAIL_MASKS
	DOT_MASKED(0, Y12, Y0)
	DOT_MASKED(32, Y13, Y1)
	DOT_MASKED(64, Y14, Y2)
	DOT_MASKED(96, Y15, Y3)

sum:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+48(FP)
	RET
