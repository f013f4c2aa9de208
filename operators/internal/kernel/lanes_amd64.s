#include "textflag.h"

#define MERGE(OP, offset, from) \
	MOVOU offset(AX), X4 \
	OP    from, X4       \
	MOVOU X4, offset(AX)

// EACH takes the rows in DI, the places in SI and their number in CX, and the lanes in AX.
#define EACH(OP) \
	MOVOU 0(AX), X0  \
	MOVOU 16(AX), X1 \
	MOVOU 32(AX), X2 \
	MOVOU 48(AX), X3 \
	JMP   more       \
next:                \
	MOVL  (SI), AX   \
	ADDQ  $4, SI     \
	SHLQ  $6, AX     \
	ADDQ  DI, AX     \
	MERGE(OP, 0, X0)  \
	MERGE(OP, 16, X1) \
	MERGE(OP, 32, X2) \
	MERGE(OP, 48, X3) \
more:                \
	DECQ  CX         \
	JGE   next

TEXT ·addToEach(SB), NOSPLIT, $0-56
	MOVQ rows_base+0(FP), DI
	MOVQ places_base+24(FP), SI
	MOVQ places_len+32(FP), CX
	MOVQ from+48(FP), AX
	EACH(PADDUSB)
	RET

TEXT ·orIntoEach(SB), NOSPLIT, $0-56
	MOVQ rows_base+0(FP), DI
	MOVQ places_base+24(FP), SI
	MOVQ places_len+32(FP), CX
	MOVQ from+48(FP), AX
	EACH(POR)
	RET
