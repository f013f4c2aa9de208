#include "textflag.h"

// EACH takes the results in DI, the operands in SI and DX, and their number in CX.
// STEP computes Y2 from Y0 and Y1, and may gather bits in Y5.
#define EACH(STEP) \
	XORQ    AX, AX         \
	VPXOR   Y5, Y5, Y5     \
next:                      \
	VMOVDQU (SI)(AX*8), Y0 \
	VMOVDQU (DX)(AX*8), Y1 \
	STEP                   \
	VMOVDQU Y2, (DI)(AX*8) \
	ADDQ    $4, AX         \
	CMPQ    AX, CX         \
	JLT     next

// GATHERED leaves the union of the four parts of Y5 in AX.
#define GATHERED \
	VEXTRACTI128 $1, Y5, X0    \
	VPOR         X0, X5, X5    \
	VPSHUFD      $0x4e, X5, X0 \
	VPOR         X0, X5, X5    \
	VMOVQ        X5, AX        \
	VZEROUPPER

#define ADD \
	VPADDQ Y1, Y0, Y2 \
	VPXOR  Y2, Y0, Y3 \
	VPXOR  Y2, Y1, Y4 \
	VPAND  Y3, Y4, Y3 \
	VPOR   Y3, Y5, Y5

#define SUBTRACT \
	VPSUBQ Y1, Y0, Y2 \
	VPXOR  Y1, Y0, Y3 \
	VPXOR  Y2, Y0, Y4 \
	VPAND  Y3, Y4, Y3 \
	VPOR   Y3, Y5, Y5

#define MULTIPLY \
	VPMULUDQ Y1, Y0, Y2 \
	VPOR     Y0, Y1, Y3 \
	VPOR     Y3, Y5, Y5

// LESS flips its result by Y6.
#define LESS \
	VPCMPGTQ Y0, Y1, Y2  \
	VPSRLQ   $63, Y2, Y2 \
	VPXOR    Y6, Y2, Y2

TEXT ·addQuads(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), DI
	MOVQ a_base+24(FP), SI
	MOVQ a_len+32(FP), CX
	MOVQ b_base+48(FP), DX
	EACH(ADD)
	GATHERED
	MOVQ AX, ret+72(FP)
	RET

TEXT ·subtractQuads(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), DI
	MOVQ a_base+24(FP), SI
	MOVQ a_len+32(FP), CX
	MOVQ b_base+48(FP), DX
	EACH(SUBTRACT)
	GATHERED
	MOVQ AX, ret+72(FP)
	RET

TEXT ·multiplyQuads(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), DI
	MOVQ a_base+24(FP), SI
	MOVQ a_len+32(FP), CX
	MOVQ b_base+48(FP), DX
	EACH(MULTIPLY)
	GATHERED
	MOVQ AX, ret+72(FP)
	RET

TEXT ·lessQuads(SB), NOSPLIT, $0-80
	MOVQ         out_base+0(FP), DI
	MOVQ         a_base+24(FP), SI
	MOVQ         a_len+32(FP), CX
	MOVQ         b_base+48(FP), DX
	MOVQ         negated+72(FP), AX
	VMOVQ        AX, X6
	VPBROADCASTQ X6, Y6
	EACH(LESS)
	VZEROUPPER
	RET
