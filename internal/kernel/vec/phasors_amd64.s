//go:build !purego

#include "textflag.h"

// TERM is one step of Horner's rule for the cosine in Y3 and the sine in Y4, with x² in Y2.
#define TERM(power) \
	VFMADD213PD (32*power)(DX), Y2, Y3; \
	VFMADD213PD (32*power-32)(DX), Y2, Y4

// func phasorsAVX2(dst *complex128, times *float64, n int, f, tail float64, coefficients *[17][4]float64)
TEXT ·phasorsAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         times+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD f+24(FP), Y14
	VBROADCASTSD tail+32(FP), Y13
	MOVQ         coefficients+40(FP), DX
	MOVQ         $0x4338000000000000, AX // rounder
	VMOVQ        AX, X12
	VBROADCASTSD X12, Y12
	VPCMPEQQ     Y11, Y11, Y11
	VPSLLQ       $63, Y11, Y11           // the sign bit

loop:
	VPERMPD     $0xD8, (SI), Y0 // in the order that unpacking undoes
	VMOVAPD     Y12, Y5
	VFMADD231PD Y14, Y0, Y5     // the quadrant is in the low bits
	VSUBPD      Y5, Y12, Y1
	VFMADD231PD Y14, Y0, Y1
	VFMADD231PD Y13, Y0, Y1     // x
	VMULPD      Y1, Y1, Y2
	VMOVUPD     512(DX), Y3
	VMOVUPD     480(DX), Y4
	TERM(14)
	TERM(12)
	TERM(10)
	TERM(8)
	TERM(6)
	TERM(4)
	TERM(2)
	VFMADD213PD (DX), Y2, Y3
	VMULPD      Y1, Y4, Y4

	VPSLLQ    $63, Y5, Y6 // odd quadrants swap the two
	VPSLLQ    $62, Y5, Y5
	VPAND     Y11, Y5, Y5
	VBLENDVPD Y6, Y4, Y3, Y7
	VBLENDVPD Y6, Y3, Y4, Y8
	VXORPD    Y5, Y6, Y6
	VXORPD    Y6, Y7, Y7
	VXORPD    Y5, Y8, Y8
	VUNPCKLPD Y8, Y7, Y0
	VUNPCKHPD Y8, Y7, Y1
	VMOVUPD   Y0, (DI)
	VMOVUPD   Y1, 32(DI)
	ADDQ      $32, SI
	ADDQ      $64, DI
	SUBQ      $4, CX
	JG        loop
	VZEROUPPER
	RET
