//go:build !purego

#include "textflag.h"
#include "macros_amd64.h"

// func expWide(dst, times []float64, rate, origin float64) int
TEXT ·expWide(SB), NOSPLIT, $0-72
	TAKE(dst_len+8(FP), 4, ret+64(FP))
	MOVQ         dst_base+0(FP), DI
	MOVQ         times_base+24(FP), SI
	VBROADCASTSD rate+48(FP), Y3
	VBROADCASTSD origin+56(FP), Y4
	VXORPD       Y5, Y5, Y5
	XORQ         AX, AX

four:
	VMOVUPD (SI)(AX*8), Y0
	VSUBPD  Y4, Y0, Y0
	VMULPD  Y3, Y0, Y0
	EXP(Y0, Y5, Y1, Y2)
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     four
	VZEROUPPER

none:
	RET

// func weighWide(dst, x []complex128, weights []float64) int
TEXT ·weighWide(SB), NOSPLIT, $0-80
	TAKE(dst_len+8(FP), 2, ret+72(FP))
	MOVQ dst_base+0(FP), DI
	MOVQ x_base+24(FP), SI
	MOVQ weights_base+48(FP), DX
	SHLQ $3, CX
	XORQ AX, AX

pair:
	TWICE((DX)(AX*1), Y0)
	VMULPD  (SI)(AX*2), Y0, Y0
	VMOVUPD Y0, (DI)(AX*2)
	ADDQ    $16, AX
	CMPQ    AX, CX
	JLT     pair
	VZEROUPPER

none:
	RET

// func mixWide(dst, x []complex128, c *[4]float64) int
TEXT ·mixWide(SB), NOSPLIT, $0-64
	TAKE(dst_len+8(FP), 2, ret+56(FP))
	MOVQ           dst_base+0(FP), DI
	MOVQ           x_base+24(FP), SI
	MOVQ           c+48(FP), DX
	VBROADCASTF128 (DX), Y2
	VBROADCASTF128 16(DX), Y3
	SHLQ           $4, CX
	XORQ           AX, AX

pair:
	VMOVUPD     (SI)(AX*1), Y0
	VPERMILPD   $5, Y0, Y1
	VMULPD      Y2, Y0, Y0
	VFMADD231PD Y3, Y1, Y0
	VMOVUPD     Y0, (DI)(AX*1)
	ADDQ        $32, AX
	CMPQ        AX, CX
	JLT         pair
	VZEROUPPER

none:
	RET

// func aboveWide(values []float64, least float64) int
TEXT ·aboveWide(SB), NOSPLIT, $0-40
	TAKE(values_len+8(FP), 8, ret+32(FP))
	MOVQ         values_base+0(FP), SI
	VBROADCASTSD least+24(FP), Y2
	XORQ         AX, AX

eight:
	VCMPPD  $1, (SI)(AX*8), Y2, Y0
	VCMPPD  $1, 32(SI)(AX*8), Y2, Y1
	VORPD   Y1, Y0, Y0
	VTESTPD Y0, Y0
	JNE     found
	ADDQ    $8, AX
	CMPQ    AX, CX
	JLT     eight

found:
	MOVQ AX, ret+32(FP)
	VZEROUPPER

none:
	RET

// Y10 gets the products of like parts, and Y11 those of unlike ones.
#define PARTS \
	VMOVUPD (SI)(AX*2), Y12; VMOVUPD (BX)(AX*2), Y10; VPERMILPD $5, Y10, Y11; \
	VMULPD Y12, Y10, Y10; VMULPD Y12, Y11, Y11; VADDPD Y10, Y0, Y0; VADDPD Y11, Y1, Y1
#define POWER(weight, like, unlike) VFMADD231PD weight, Y10, like; VFMADD231PD weight, Y11, unlike
#define LOW_POWERS PARTS; TWICE((DX)(AX*1), Y13); VMULPD Y13, Y13, Y14; POWER(Y13, Y2, Y3); POWER(Y14, Y4, Y5)
#define NEXT_PAIR(label) ADDQ $16, AX; CMPQ AX, CX; JLT label
#define CLEAR(like, unlike) VXORPD like, like, like; VXORPD unlike, unlike, unlike
#define STORE(like, unlike, at) \
	VPERM2F128 $0x20, unlike, like, Y10; VPERM2F128 $0x31, unlike, like, Y11; VADDPD Y11, Y10, Y10; VMOVUPD Y10, at(DI)

// func powerSumsWide(sums *[MostPowers]Products, count int, a, b []complex128, times []float64) int
TEXT ·powerSumsWide(SB), NOSPLIT, $0-96
	TAKE(a_len+24(FP), 2, ret+88(FP))
	MOVQ sums+0(FP), DI
	MOVQ count+8(FP), R8
	MOVQ a_base+16(FP), SI
	MOVQ b_base+40(FP), BX
	MOVQ times_base+64(FP), DX
	SHLQ $3, CX
	XORQ AX, AX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	CLEAR(Y8, Y9)
	CMPQ R8, $3
	JGT  five
	CMPQ R8, $1
	JGT  three

one:
	PARTS
	NEXT_PAIR(one)
	JMP done

three:
	LOW_POWERS
	NEXT_PAIR(three)
	JMP done

five:
	LOW_POWERS
	VMULPD Y14, Y13, Y13
	VMULPD Y14, Y14, Y14
	POWER(Y13, Y6, Y7)
	POWER(Y14, Y8, Y9)
	NEXT_PAIR(five)
	STORE(Y6, Y7, 96)
	STORE(Y8, Y9, 128)

done:
	STORE(Y0, Y1, 0)
	STORE(Y2, Y3, 32)
	STORE(Y4, Y5, 64)
	VZEROUPPER

none:
	RET

#define TWIDDLE(from, re, im) VBROADCASTSD 0 from, re; VBROADCASTSD 8 from, im
#define TURN(from, re, im, z) VMOVUPD from, z; VPERMILPD $5, z, Y4; VMULPD im, Y4, Y4; VFMADDSUB213PD Y4, re, z

// func rowButterfliesWide(x, twiddles []complex128, width int) int
TEXT ·rowButterfliesWide(SB), NOSPLIT, $0-64
	TAKE(x_len+8(FP), 1, ret+56(FP))
	MOVQ     x_base+0(FP), DI
	SHLQ     $4, CX
	ADDQ     DI, CX
	MOVL     $0xAAAAAAAB, R10
	IMULQ    twiddles_len+32(FP), R10
	SHRQ     $33, R10                 // q, a third of the twiddles
	SHLQ     $4, R10
	MOVQ     width+48(FP), R11
	MOVQ     R10, R8
	IMULQ    R11, R8                  // the bytes of q rows
	LEAQ     (R8)(R8*2), R9
	SHLQ     $4, R11
	VPCMPEQQ Y15, Y15, Y15
	VPSLLQ   $63, Y15, Y15
	VPSLLDQ  $8, Y15, Y15             // the sign bits of the imaginary parts

block:
	MOVQ twiddles_base+24(FP), SI
	LEAQ (DI)(R8*1), DX

row:
	TWIDDLE((SI), Y8, Y9)
	TWIDDLE((SI)(R10*1), Y10, Y11)
	TWIDDLE((SI)(R10*2), Y12, Y13)
	LEAQ (DI)(R11*1), BX

pair:
	VMOVUPD   (DI), Y0
	TURN((DI)(R8*1), Y8, Y9, Y1)
	TURN((DI)(R8*2), Y10, Y11, Y2)
	TURN((DI)(R9*1), Y12, Y13, Y3)
	VADDPD    Y2, Y0, Y4
	VSUBPD    Y2, Y0, Y5
	VADDPD    Y3, Y1, Y6
	VSUBPD    Y3, Y1, Y7
	VPERMILPD $5, Y7, Y7
	VXORPD    Y15, Y7, Y7
	VADDPD    Y6, Y4, Y0
	VADDPD    Y7, Y5, Y1
	VSUBPD    Y6, Y4, Y2
	VSUBPD    Y7, Y5, Y3
	VMOVUPD   Y0, (DI)
	VMOVUPD   Y1, (DI)(R8*1)
	VMOVUPD   Y2, (DI)(R8*2)
	VMOVUPD   Y3, (DI)(R9*1)
	ADDQ      $32, DI
	CMPQ      DI, BX
	JLT       pair
	ADDQ      $16, SI
	CMPQ      DI, DX
	JLT       row
	ADDQ      R9, DI
	CMPQ      DI, CX
	JLT       block
	VZEROUPPER

none:
	RET

// func scatterWide(dst, x, matrix []complex128, entries []Entry, width, base int) int
TEXT ·scatterWide(SB), NOSPLIT, $0-120
	TAKE(entries_len+80(FP), 1, ret+112(FP))
	MOVQ dst_base+0(FP), DI
	MOVQ base+104(FP), AX
	SHLQ $4, AX
	SUBQ AX, DI
	MOVQ x_base+24(FP), SI
	MOVQ matrix_base+48(FP), DX
	MOVQ entries_base+72(FP), R8
	MOVQ width+96(FP), R9
	SHLQ $4, R9

entry:
	MOVLQSX (R8), AX
	SHLQ    $4, AX
	TWIDDLE((SI)(AX*1), Y1, Y2)
	MOVLQSX 4(R8), R10
	SHLQ    $4, R10
	ADDQ    DI, R10
	MOVLQSX 8(R8), BX
	IMULQ   R9, BX
	ADDQ    DX, BX
	XORQ    AX, AX

pair:
	TURN((BX)(AX*1), Y1, Y2, Y0)
	VADDPD  (R10)(AX*1), Y0, Y0
	VMOVUPD Y0, (R10)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, R9
	JLT     pair
	ADDQ    $12, R8
	DECQ    CX
	JNE     entry
	VZEROUPPER

none:
	RET
