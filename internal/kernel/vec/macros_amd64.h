// EXP sets x to exp(x) − less, and spoils a and b. With x = k·ln 2 + r, that is 2^k·(e^r − 1) + (2^k − less), which
// keeps its digits where x is small and less is 1.
#define EXP_TERM(row, x, sum) VFMADD213PD ·exponential+(32*row)(SB), x, sum
#define EXP(x, less, a, b) \
	VMAXPD ·exponential+0(SB), x, x; VMINPD ·exponential+32(SB), x, x; \
	VMOVUPD ·exponential+64(SB), a; VFMADD213PD ·exponential+96(SB), x, a; VSUBPD ·exponential+96(SB), a, b; \
	VFNMADD231PD ·exponential+128(SB), b, x; VFNMADD231PD ·exponential+160(SB), b, x; \
	VPSLLQ $52, a, a; VMOVUPD ·exponential+(32*18)(SB), b; \
	EXP_TERM(17, x, b); EXP_TERM(16, x, b); EXP_TERM(15, x, b); EXP_TERM(14, x, b); \
	EXP_TERM(13, x, b); EXP_TERM(12, x, b); EXP_TERM(11, x, b); EXP_TERM(10, x, b); \
	EXP_TERM(9, x, b); EXP_TERM(8, x, b); EXP_TERM(7, x, b); EXP_TERM(6, x, b); \
	VMULPD b, x, x; VSUBPD less, a, b; VFMADD213PD b, a, x

// ONES is a vector of 1s: the first Taylor coefficient of that table.
#define ONES ·exponential+(32*6)(SB)

// TWICE loads two reals, each into both parts of a complex number.
#define TWICE(from, to) VBROADCASTF128 from, to; VPERMILPD $12, to, to

// TAKE sets CX and the result to a length rounded down to a multiple of a power of 2. It leaves for the label none if
// that is 0, as it is on a processor without the instructions.
#define TAKE(length, multiple, result) \
	MOVBQZX ·hasAVX2(SB), CX; NEGQ CX; ANDQ length, CX; ANDQ $-multiple, CX; MOVQ CX, result; JEQ none
