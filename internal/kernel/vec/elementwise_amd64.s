//go:build !purego

#include "textflag.h"

// CMUL multiplies z by w, and spoils w and scratch.
#define CMUL(w, z, scratch) \
	VPERMILPD $15, w, scratch; VMOVDDUP w, w; VMULPD z, scratch, scratch; \
	VPERMILPD $5, scratch, scratch; VFMADDSUB213PD scratch, w, z

// func mulAVX2(dst, a, b []complex128)
TEXT ·mulAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	SHLQ $4, CX
	SUBQ $16, CX
	XORQ AX, AX
	JMP  test

pair:
	VMOVUPD (SI)(AX*1), Y0
	VMOVUPD (DX)(AX*1), Y1
	CMUL(Y1, Y0, Y2)
	VMOVUPD Y0, (DI)(AX*1)
	ADDQ    $32, AX

test:
	CMPQ    AX, CX
	JLT     pair
	JGT     done
	VMOVUPD (SI)(AX*1), X0
	VMOVUPD (DX)(AX*1), X1
	CMUL(Y1, Y0, Y2)
	VMOVUPD X0, (DI)(AX*1)

done:
	VZEROUPPER
	RET

// func scaleAVX2(x []float64, c float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD c+24(FP), Y0

four:
	CMPQ    CX, $4
	JLT     one
	VMULPD  (DI), Y0, Y1
	VMOVUPD Y1, (DI)
	ADDQ    $32, DI
	SUBQ    $4, CX
	JMP     four

one:
	TESTQ  CX, CX
	JEQ    done
	VMULSD (DI), X0, X1
	VMOVSD X1, (DI)
	ADDQ   $8, DI
	DECQ   CX
	JMP    one

done:
	VZEROUPPER
	RET

// func addPowerAVX2(dst []float64, x []complex128)
TEXT ·addPowerAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI

four:
	CMPQ    CX, $4
	JLT     one
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMULPD  Y0, Y0, Y0
	VMULPD  Y1, Y1, Y1
	VHADDPD Y1, Y0, Y0
	VPERMPD $0xD8, Y0, Y0
	VADDPD  (DI), Y0, Y0
	VMOVUPD Y0, (DI)
	ADDQ    $64, SI
	ADDQ    $32, DI
	SUBQ    $4, CX
	JMP     four

one:
	TESTQ   CX, CX
	JEQ     done
	VMOVUPD (SI), X0
	VMULPD  X0, X0, X0
	VHADDPD X0, X0, X0
	VADDSD  (DI), X0, X0
	VMOVSD  X0, (DI)
	ADDQ    $16, SI
	ADDQ    $8, DI
	DECQ    CX
	JMP     one

done:
	VZEROUPPER
	RET

// BUTTERFLY transforms one vector of so many bytes from each quarter of a block, and compares DI with the first
// quarter's end. Its two patterns repeat the imaginary parts and swap the parts.
#define TWIDDLED(from, by, upper, swap, z, w, scratch) \
	VMOVUPD from, z; VMOVUPD by, w; VPERMILPD $upper, w, scratch; VMOVDDUP w, w; VMULPD z, scratch, scratch; \
	VPERMILPD $swap, scratch, scratch; VFMADDSUB213PD scratch, w, z
#define BUTTERFLY(bytes, upper, swap, a, b, c, d, e, f, g, h, signs) \
	VMOVUPD (DI), a; TWIDDLED((DI)(R8*1), (SI), upper, swap, b, e, f); \
	TWIDDLED((DI)(R8*2), (SI)(R8*1), upper, swap, c, e, f); TWIDDLED((DI)(R9*1), (SI)(R8*2), upper, swap, d, e, f); \
	VADDPD c, a, e; VSUBPD c, a, f; VADDPD d, b, g; VSUBPD d, b, h; VPERMILPD $swap, h, h; VXORPD signs, h, h; \
	VADDPD g, e, a; VADDPD h, f, b; VSUBPD g, e, c; VSUBPD h, f, d; \
	VMOVUPD a, (DI); VMOVUPD b, (DI)(R8*1); VMOVUPD c, (DI)(R8*2); VMOVUPD d, (DI)(R9*1); \
	ADDQ $bytes, SI; ADDQ $bytes, DI; CMPQ DI, CX

// func butterfliesAVX2(x, twiddles []complex128)
TEXT ·butterfliesAVX2(SB), NOSPLIT, $0-48
	MOVQ     twiddles_len+32(FP), AX
	MOVL     $0xAAAAAAAB, R8
	IMULQ    AX, R8
	SHRQ     $33, R8             // q, a third of the length
	SHLQ     $4, R8
	LEAQ     (R8)(R8*2), R9
	MOVQ     x_base+0(FP), DI
	MOVQ     x_len+8(FP), DX
	SHLQ     $4, DX
	ADDQ     DI, DX
	VPCMPEQQ Y15, Y15, Y15
	VPSLLQ   $63, Y15, Y15
	VPSLLDQ  $8, Y15, Y15        // the sign bits of the imaginary parts
	TESTQ    $63, R8
	JNE      test
	CMPB     ·hasAVX512(SB), $0
	JEQ      test
	VINSERTF64X4 $1, Y15, Z15, Z15
	JMP      wideTest

wideBlock:
	MOVQ twiddles_base+24(FP), SI
	LEAQ (DI)(R8*1), CX

quad:
	BUTTERFLY(64, 0xFF, 0x55, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z15)
	JLT  quad
	ADDQ R9, DI

wideTest:
	CMPQ DI, DX
	JLT  wideBlock
	VZEROUPPER
	RET

block:
	MOVQ twiddles_base+24(FP), SI
	LEAQ (DI)(R8*1), CX

pair:
	BUTTERFLY(32, 15, 5, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y15)
	JLT       pair
	ADDQ      R9, DI

test:
	CMPQ DI, DX
	JLT  block
	VZEROUPPER
	RET

#define SIX(op) op(0, Y0); op(32, Y1); op(64, Y2); op(96, Y3); op(128, Y4); op(160, Y5)
#define FOLDED_CLEAR(at, sum) VXORPD sum, sum, sum
#define FOLDED_ADD(at, sum) VFMADD231PD at(DX), Y6, sum
#define HORNER(c) VFMADD213PD Y7, Y6, Y8; VFMADD213PD Y5, Y6, Y7; VFMADD213PD c, Y6, Y5

// func foldedAVX2(dst *[6]complex128, x []complex128, w []float64, y float64)
TEXT ·foldedAVX2(SB), NOSPLIT, $0-64
	MOVQ        dst+0(FP), DI
	MOVQ        x_base+8(FP), R8
	MOVQ        x_len+16(FP), CX
	MOVQ        w_base+32(FP), DX
	LEAQ        -8(R8)(CX*8), SI     // the middle sample
	MOVQ        SI, BX
	VPCMPEQQ    Y15, Y15, Y15
	VPSLLQ      $63, Y15, Y15
	VPERM2F128  $0x08, Y15, Y15, Y15 // the sign bits of the upper value
	SIX(FOLDED_CLEAR)

row:
	VBROADCASTF128 (SI), Y6
	VBROADCASTF128 (BX), Y7
	VXORPD         Y15, Y7, Y7
	VADDPD         Y7, Y6, Y6
	SIX(FOLDED_ADD)
	ADDQ           $192, DX
	ADDQ           $16, SI
	SUBQ           $16, BX
	CMPQ           BX, R8
	JCC            row
	VBROADCASTSD   y+56(FP), Y6
	VXORPD         Y7, Y7, Y7
	VXORPD         Y8, Y8, Y8
	HORNER(Y4)
	HORNER(Y3)
	HORNER(Y2)
	HORNER(Y1)
	HORNER(Y0)
	VMOVUPD        Y5, (DI)
	VMOVUPD        Y7, 32(DI)
	VMOVUPD        Y8, 64(DI)
	VZEROUPPER
	RET

// func largestAVX2(x []complex128) (re, im float64)
TEXT ·largestAVX2(SB), NOSPLIT, $0-40
	MOVQ     x_base+0(FP), SI
	MOVQ     x_len+8(FP), CX
	VPCMPEQQ Y15, Y15, Y15
	VPSRLQ   $1, Y15, Y15      // all but the sign bits
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1        // set where there was a NaN, which VMAXPD would lose

four:
	VANDPD       (SI), Y15, Y2
	VANDPD       32(SI), Y15, Y3
	VCMPPD       $3, Y2, Y3, Y4
	VORPD        Y4, Y1, Y1
	VMAXPD       Y2, Y3, Y2
	VMAXPD       Y2, Y0, Y0
	ADDQ         $64, SI
	SUBQ         $4, CX
	JGT          four
	VEXTRACTF128 $1, Y0, X2
	VEXTRACTF128 $1, Y1, X3
	VMAXPD       X2, X0, X0
	VORPD        X3, X1, X1
	VORPD        X1, X0, X0
	VZEROUPPER
	MOVSD        X0, re+24(FP)
	MOVHPD       X0, im+32(FP)
	RET
