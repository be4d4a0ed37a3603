//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "macros_amd64.h"

// func observeWide(k *Kalman, rows []Lanes, steps []float64) int
TEXT ·observeWide(SB), NOSPLIT, $0-64
	TAKE(steps_len+40(FP), 1, ret+56(FP))
	MOVQ     k+0(FP), DI
	MOVQ     rows_base+8(FP), SI
	MOVQ     steps_base+32(FP), DX
	MOVQ     Kalman_States(DI), R8
	SHLQ     $5, R8                   // the bytes of a vector for each state
	VMOVUPD  ONES, Y15
	VPCMPEQQ Y14, Y14, Y14
	VPSRLQ   $12, Y14, Y14            // the bits of a mantissa
	VPCMPEQQ Y12, Y12, Y12
	VPSLLQ   $53, Y12, Y13
	VPSRLQ   $1, Y13, Y13             // +Inf
	VMOVAPD  Y15, Y12                 // the product of the mantissas
	VPXOR    Y11, Y11, Y11            // the sum of the exponents

sample:
	VMOVUPD (SI), Y9               // the white variance
	VMOVAPD Y9, Y8                 // the innovation's
	TESTQ   R8, R8
	JEQ     finish
	MOVQ    (DX), AX
	CMPQ    AX, Kalman_step(DI)
	JEQ     predict
	MOVQ    AX, Kalman_step(DI)
	VBROADCASTSD (DX), Y4
	XORQ    AX, AX

decay:
	VXORPD       Y0, Y0, Y0
	VFNMADD231PD Kalman_Rates(DI)(AX*1), Y4, Y0
	EXP(Y0, Y15, Y1, Y2)
	VADDPD       Y15, Y0, Y1
	VMOVUPD      Y1, Kalman_decay(DI)(AX*1)
	VADDPD       Y15, Y1, Y1
	VMULPD       Kalman_Variances(DI)(AX*1), Y0, Y0
	VXORPD       Y2, Y2, Y2
	VFNMADD231PD Y0, Y1, Y2
	VMOVUPD      Y2, Kalman_fresh(DI)(AX*1)
	ADDQ         $32, AX
	CMPQ         AX, R8
	JLT          decay

predict:
	LEAQ Kalman_covariance(DI), R9
	XORQ AX, AX

row:
	VMOVUPD Kalman_decay(DI)(AX*1), Y3
	VMOVUPD Kalman_seen(DI)(AX*1), Y4
	VXORPD  Y5, Y5, Y5                 // the sum of the row, left of the diagonal
	XORQ    BX, BX

entry:
	VMOVUPD      (R9), Y0
	ADDQ         $32, R9
	VFNMADD231PD Kalman_gain(DI)(BX*1), Y4, Y0
	VMULPD       Kalman_decay(DI)(BX*1), Y3, Y1
	CMPQ         BX, AX
	JEQ          diagonal
	VMULPD       Y1, Y0, Y0
	VMOVUPD      Y0, -32(R9)
	VADDPD       Y0, Y5, Y5
	VADDPD       Kalman_seen(DI)(BX*1), Y0, Y0
	VMOVUPD      Y0, Kalman_seen(DI)(BX*1)
	ADDQ         $32, BX
	JMP          entry

diagonal:
	VFMADD213PD Kalman_fresh(DI)(AX*1), Y1, Y0
	VMOVUPD     Y0, -32(R9)
	VADDPD      Y5, Y0, Y0
	VMOVUPD     Y0, Kalman_seen(DI)(AX*1)
	VADDPD      Y5, Y0, Y0
	VADDPD      Y0, Y8, Y8
	ADDQ        $32, AX
	CMPQ        AX, R8
	JLT         row
	VMAXPD      Y9, Y8, Y8

finish:
	VDIVPD Y8, Y15, Y7
	LEAQ   32(SI)(R8*1), R9
	XORQ   AX, AX
	JMP    gainTest

gain:
	VMULPD  Kalman_seen(DI)(AX*1), Y7, Y0
	VMOVUPD Y0, Kalman_gain(DI)(AX*1)
	VMOVUPD Y0, (R9)(AX*1)
	VMOVUPD Kalman_decay(DI)(AX*1), Y1
	VMOVUPD Y1, 32(SI)(AX*1)
	ADDQ    $32, AX

gainTest:
	CMPQ      AX, R8
	JLT       gain
	VSQRTPD   Y7, Y7
	VMOVUPD   Y7, (SI)
	VCMPPD    $1, Y13, Y8, Y0
	VBLENDVPD Y0, Y8, Y15, Y8     // a sample that is left out counts as 1
	VPSRLQ    $52, Y8, Y0
	VPSRLQ    $52, Y15, Y1
	VPSUBQ    Y1, Y0, Y0
	VPADDQ    Y0, Y11, Y11
	VANDPD    Y14, Y8, Y8
	VORPD     Y15, Y8, Y8
	VMULPD    Y8, Y12, Y12
	LEAQ      (R9)(R8*1), SI
	ADDQ      $8, DX
	DECQ      CX
	JNE       sample
	VMOVUPD   Y12, Kalman_mantissa(DI)
	VMOVDQU   Y11, Kalman_exponent(DI)
	VZEROUPPER

none:
	RET

// The filters keep the parts of each state in Y0 to Y11, and those of a sample in Y12 and Y13. R8 to R11 point at the
// sequences, and AX is the sample's offset. SI points at the run's coefficients, DX at its gains, and BX at its end.
#define EACH(op) \
	op(0, Y0, Y1); op(1, Y2, Y3); op(2, Y4, Y5); op(3, Y6, Y7); op(4, Y8, Y9); op(5, Y10, Y11)
#define IN_USE(j, op, re, im, done) CMPQ R12, $j; JLE done; op(j, re, im)
#define USED(op, done) \
	IN_USE(0, op, Y0, Y1, done); IN_USE(1, op, Y2, Y3, done); IN_USE(2, op, Y4, Y5, done); \
	IN_USE(3, op, Y6, Y7, done); IN_USE(4, op, Y8, Y9, done); IN_USE(5, op, Y10, Y11, done); done:
#define LOAD_STATE(j, re, im) VMOVUPD (64*j)(DI), re; VMOVUPD (64*j+32)(DI), im
#define SAVE_STATE(j, re, im) VMOVUPD re, (64*j)(DI); VMOVUPD im, (64*j+32)(DI)
#define BEGIN \
	MOVQ (AX), R8; MOVQ 8(AX), R9; MOVQ 16(AX), R10; MOVQ 24(AX), R11; EACH(LOAD_STATE)
#define LOAD_SAMPLE \
	VMOVUPD (R8)(AX*1), X14; VINSERTF128 $1, (R10)(AX*1), Y14, Y14; \
	VMOVUPD (R9)(AX*1), X15; VINSERTF128 $1, (R11)(AX*1), Y15, Y15; \
	VUNPCKLPD Y15, Y14, Y12; VUNPCKHPD Y15, Y14, Y13
#define SAVE_SAMPLE \
	VUNPCKLPD Y13, Y12, Y14; VUNPCKHPD Y13, Y12, Y15; VMOVUPD X14, (R8)(AX*1); VMOVUPD X15, (R9)(AX*1); \
	VEXTRACTF128 $1, Y14, (R10)(AX*1); VEXTRACTF128 $1, Y15, (R11)(AX*1)
#define SCALE COEFFICIENT(0, SI); VMULPD Y14, Y12, Y12; VMULPD Y14, Y13, Y13
#define PREDICT(j, re, im) \
	COEFFICIENT((1+j), SI); VMULPD Y14, re, re; VMULPD Y14, im, im; VSUBPD re, Y12, Y12; VSUBPD im, Y13, Y13
#define CORRECT(j, re, im) COEFFICIENT(j, DX); VFMADD231PD Y14, Y12, re; VFMADD231PD Y14, Y13, im

// INNOVATE filters all the runs. R13 has the bytes of a coefficient for each state.
#define INNOVATE(size) \
	BEGIN; XORQ AX, AX; IMUL3Q $size, R12, R13; \
run: \
	LEAQ size(SI)(R13*1), DX; MOVLQSX (BX), DI; SHLQ $4, DI; \
sample: \
	LOAD_SAMPLE; USED(PREDICT, predicted); USED(CORRECT, corrected); SCALE; SAVE_SAMPLE; \
	ADDQ $16, AX; CMPQ AX, DI; JLT sample; \
	LEAQ (DX)(R13*1), SI; ADDQ $4, BX; DECQ CX; JNE run

#define COEFFICIENT(j, base) VMOVUPD (32*j)(base), Y14

// func innovateLanesWide(x *[4]*complex128, state *FilterState, coefficients []Lanes, ends []int32, states int) int
TEXT ·innovateLanesWide(SB), NOSPLIT, $0-80
	TAKE(ends_len+48(FP), 1, ret+72(FP))
	MOVQ x+0(FP), AX
	MOVQ state+8(FP), DI
	MOVQ coefficients_base+16(FP), SI
	MOVQ ends_base+40(FP), BX
	MOVQ states+64(FP), R12
	INNOVATE(32)
	MOVQ state+8(FP), DI
	EACH(SAVE_STATE)
	VZEROUPPER

none:
	RET

#undef COEFFICIENT
#define COEFFICIENT(j, base) VBROADCASTSD (8*j)(base), Y14

// func innovateWide(x *[4]*complex128, state *FilterState, coefficients []float64, ends []int32, states int) int
TEXT ·innovateWide(SB), NOSPLIT, $0-80
	TAKE(ends_len+48(FP), 1, ret+72(FP))
	MOVQ x+0(FP), AX
	MOVQ state+8(FP), DI
	MOVQ coefficients_base+16(FP), SI
	MOVQ ends_base+40(FP), BX
	MOVQ states+64(FP), R12
	INNOVATE(8)
	MOVQ state+8(FP), DI
	EACH(SAVE_STATE)
	VZEROUPPER

none:
	RET

#define GATHER(j, re, im) \
	COEFFICIENT(j, DX); VMULPD Y14, re, Y15; VMULPD Y14, im, Y14; VADDPD Y15, Y12, Y12; VADDPD Y14, Y13, Y13
#define RETREAT(j, re, im) \
	COEFFICIENT((1+j), SI); VSUBPD Y12, re, re; VSUBPD Y13, im, im; VMULPD Y14, re, re; VMULPD Y14, im, im

// func adjointWide(x *[4]*complex128, state *FilterState, coefficients []float64, ends []int32, states int) int
TEXT ·adjointWide(SB), NOSPLIT, $0-80
	TAKE(ends_len+48(FP), 1, ret+72(FP))
	MOVQ    x+0(FP), AX
	MOVQ    state+8(FP), DI
	MOVQ    ends_base+40(FP), BX
	MOVQ    states+64(FP), R12
	BEGIN
	LEAQ    1(R12)(R12*1), R13
	SHLQ    $3, R13                      // the bytes of a run's coefficients
	MOVQ    R13, SI
	IMULQ   CX, SI
	ADDQ    coefficients_base+16(FP), SI
	MOVLQSX -4(BX)(CX*4), AX
	SHLQ    $4, AX

run:
	SUBQ    R13, SI
	LEAQ    8(SI)(R12*8), DX
	XORQ    DI, DI
	DECQ    CX
	JEQ     sample
	MOVLQSX -4(BX)(CX*4), DI
	SHLQ    $4, DI

sample:
	SUBQ  $16, AX
	LOAD_SAMPLE
	SCALE
	USED(GATHER, gathered)
	USED(RETREAT, retreated)
	SAVE_SAMPLE
	CMPQ  AX, DI
	JGT   sample
	TESTQ CX, CX
	JNE   run
	VZEROUPPER

none:
	RET
