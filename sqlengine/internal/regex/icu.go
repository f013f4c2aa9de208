//go:build cgo && !gms_pure_go

package regex

/*
#cgo !windows LDFLAGS: -licui18n -licuuc -licudata
#cgo icu_static CPPFLAGS: -DU_STATIC_IMPLEMENTATION
#cgo windows,icu_static LDFLAGS: -lsicuin -lsicuuc -lsicudt
#cgo windows,!icu_static LDFLAGS: -licuin -licuuc -licudt
#include <unicode/uregex.h>

static UBool goesOn(const void *stop) { return !__atomic_load_n((const int32_t *)stop, __ATOMIC_RELAXED); }
static UBool atStep(const void *stop, int32_t steps) { return goesOn(stop); }
static UBool atPosition(const void *stop, int64_t position) { return goesOn(stop); }

static URegularExpression *compile(const UChar *pattern, int32_t length, uint32_t flags, int32_t steps, int32_t stack) {
	UErrorCode status = U_ZERO_ERROR;
	URegularExpression *re = uregex_open(pattern, length, flags, NULL, &status);
	uregex_setTimeLimit(re, steps, &status);
	uregex_setStackLimit(re, stack, &status);
	return re;
}

static void release(URegularExpression *re) { uregex_close(re); }

typedef struct {
	UErrorCode status;
	int32_t start, end;
} span;

static span group(URegularExpression *re, int32_t number) {
	span s = {U_ZERO_ERROR};
	s.start = uregex_start(re, number, &s.status);
	s.end = uregex_end(re, number, &s.status);
	return s;
}

static span found(URegularExpression *re, UBool matches, UErrorCode status) {
	return matches && U_SUCCESS(status) ? group(re, 0) : (span){status, -1, -1};
}

static span first(URegularExpression *re, const UChar *text, int32_t length, int32_t from, const int32_t *stop) {
	UErrorCode status = U_ZERO_ERROR;
	uregex_setText(re, text, length, &status);
	uregex_setMatchCallback(re, atStep, stop, &status);
	uregex_setFindProgressCallback(re, atPosition, stop, &status);
	UBool matches = uregex_find(re, from, &status);
	return found(re, matches, status);
}

static span next(URegularExpression *re) {
	UErrorCode status = U_ZERO_ERROR;
	UBool matches = uregex_findNext(re, &status);
	return found(re, matches, status);
}

static int32_t groups(URegularExpression *re) {
	UErrorCode status = U_ZERO_ERROR;
	return uregex_groupCount(re, &status);
}

static int32_t named(URegularExpression *re, const UChar *name, int32_t length) {
	UErrorCode status = U_ZERO_ERROR;
	int32_t number = uregex_groupNumberFromName(re, name, length, &status);
	return U_SUCCESS(status) ? number : -1;
}
*/
import "C"

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"unicode/utf16"
	"unsafe"

	stock "github.com/dolthub/go-icu-regex"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// maxPattern bounds the time to compile one, which is quadratic and cannot be interrupted.
const maxPattern = 32 << 10

var (
	errStackOverflow = mysql.NewSQLError(3698, mysql.SSUnknownSQLState, "Overflow in the regular expression backtrack stack.")
	errTimeOut       = mysql.NewSQLError(3699, mysql.SSUnknownSQLState, "Timeout exceeded in regular expression match.")
	errPatternTooBig = mysql.NewSQLError(3700, mysql.SSUnknownSQLState, "The regular expression pattern is too large.")
)

// units is text in UTF-16. It has room for one more, and so an address even if it is empty.
type units []uint16

func encode(text string) units {
	encoded := make(units, 0, len(text)+1)
	for _, c := range text {
		encoded = utf16.AppendRune(encoded, c)
	}
	return encoded
}

func (u units) String() string { return string(utf16.Decode(u)) }

func (u units) address() *C.UChar { return (*C.UChar)(unsafe.SliceData(u)) }

// span is a part of a text, in units. It starts at -1 if there is none.
type span struct {
	start, end int
}

// matcher is a compiled pattern, for one goroutine at a time.
type matcher struct {
	pattern string
	flags   stock.RegexFlags
	icu     *C.URegularExpression
	cleanup runtime.Cleanup
}

func compile(pattern string, flags stock.RegexFlags) (*matcher, error) {
	if len(pattern) > maxPattern {
		return nil, errPatternTooBig
	}
	encoded := encode(pattern)
	icu := C.compile(encoded.address(), C.int32_t(len(encoded)), C.uint32_t(flags),
		C.int32_t(sysvar.RegexpTimeLimit.Global()), C.int32_t(sysvar.RegexpStackLimit.Global()))
	if icu == nil {
		return nil, stock.ErrInvalidRegex.New()
	}
	m := &matcher{pattern: pattern, flags: flags, icu: icu}
	m.cleanup = runtime.AddCleanup(m, func(icu *C.URegularExpression) { C.release(icu) }, icu)
	return m, nil
}

func (m *matcher) close() {
	if m != nil {
		m.cleanup.Stop()
		C.release(m.icu)
	}
}

// each calls visit with the matches from a position on, until it returns false.
func (m *matcher) each(ctx context.Context, text units, from int, visit func(span) bool) error {
	// ICU reads these two between calls.
	var pinner runtime.Pinner
	defer pinner.Unpin()
	stop := new(int32)
	pinner.Pin(stop)
	pinner.Pin(unsafe.SliceData(text))
	defer context.AfterFunc(ctx, func() { atomic.StoreInt32(stop, 1) })()
	defer runtime.KeepAlive(m)

	match := C.first(m.icu, text.address(), C.int32_t(len(text)), C.int32_t(from), (*C.int32_t)(stop))
	for match.start >= 0 && ctx.Err() == nil && visit(span{int(match.start), int(match.end)}) {
		match = C.next(m.icu)
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case match.status == C.U_REGEX_TIME_OUT:
		return errTimeOut
	case match.status == C.U_REGEX_STACK_OVERFLOW:
		return errStackOverflow
	case match.status > C.U_ZERO_ERROR:
		return fmt.Errorf("ICU failed to match a regular expression, with status %d", match.status)
	}
	return nil
}

// group returns a group of the match that is being visited.
func (m *matcher) group(number int) span {
	part := C.group(m.icu, C.int32_t(number))
	return span{int(part.start), int(part.end)}
}

func (m *matcher) groups() int { return int(C.groups(m.icu)) }

// named returns a group's number, or -1.
func (m *matcher) named(name string) int {
	encoded := encode(name)
	return int(C.named(m.icu, encoded.address(), C.int32_t(len(encoded))))
}
