package expr

import (
	"maps"
	"math"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

var textFunctions = func() family {
	all := family{"like": {2, 3, bindLike}}
	for _, f := range []family{
		charsetFunctions, substringFunctions, buildingFunctions, searchFunctions, encodingFunctions, radixFunctions,
	} {
		maps.Copy(all, f)
	}
	return all
}()

// subjectType returns the type of text that has the collation of a function's first argument, whatever the others have.
func subjectType(scope Scope, length int64, subject *Expr) Type {
	typ, _ := textResult(scope, "", length, subject) // One argument conflicts with nothing.
	return typ.orNull()
}

// connectionText returns the type of text that a function makes up, such as digits.
func connectionText(scope Scope, length int64) Type {
	return TextType(length, scope.Collation(), Coercible).orNull()
}

// asCount reads an argument as a length or a position. As a node of its own, it warns even if a later argument is NULL.
func asCount(e *Expr) *Expr {
	if e.Type.Kind == Int && fitsSigned(e) {
		return e
	}
	return function(BigintType, []*Expr{e}, func(r *row) (int64, bool) { return r.count(0), true })
}

// asTextIn reads an argument as text of a collation. It is an error if that collation's character set cannot hold it.
func asTextIn(e *Expr, collation sql.CollationID) *Expr {
	to, set := TextType(e.Type.textLength(), collation, e.Type.Coercibility), collation.CharacterSet()
	if set == sql.CharacterSet_binary {
		to.Length = min(byteLength(&e.Type), LongLength)
	}
	from := e.Type.Collation.CharacterSet()
	if !e.Type.IsString() || e.Type.IsBinary() || holdsAllOf(set, from) {
		return convert(e, to)
	}
	return function(to, []*Expr{e}, func(r *row) (string, bool) {
		text := r.text(0)
		if encodablePrefix(set, text) < len(text) {
			r.fail(errCannotConvert, printable(r.bytes(0)), from.Name(), set.Name())
		}
		return text, true
	})
}

// allAsTextIn applies [asTextIn] to each argument.
func allAsTextIn(args []*Expr, collation sql.CollationID) []*Expr {
	texts := make([]*Expr, len(args))
	for i, arg := range args {
		texts[i] = asTextIn(arg, collation)
	}
	return texts
}

// asBytes reads an argument as the bytes that it has in its own character set.
func asBytes(e *Expr) *Expr { return asTextIn(e, sql.Collation_binary) }

// byteLength returns the most bytes in the text of a type's values.
func byteLength(typ *Type) int64 {
	if !typ.IsString() || typ.Variant == Blob {
		return typ.textLength()
	}
	return typ.Length * typ.Collation.CharacterSet().MaxLength()
}

// constantCount returns a length or a count, between 0 and the largest INT, if it is a constant. Otherwise it returns fallback.
func constantCount(e *Expr, fallback int64) int64 {
	peek(e, func(r *row) { fallback = max(0, min(r.count(0), math.MaxInt32)) })
	return fallback
}

// repeatedLength returns the length of so many copies, or a length beyond every limit if that is too large.
func repeatedLength(length, copies int64) int64 {
	const beyondLimits = 1 << 40
	if length > 0 && copies > beyondLimits/length {
		return beyondLimits
	}
	return length * copies
}

// IsASCII reports whether each byte is below 128.
func IsASCII(text string) bool {
	var all byte
	for i := range len(text) {
		all |= text[i]
	}
	return all < utf8.RuneSelf
}

// textUnit is what lengths and positions count: the characters of text, or the bytes of a binary string.
type textUnit struct{ isByte bool }

func unitOf(collation sql.CollationID) textUnit { return textUnit{collation == sql.Collation_binary} }

func (u textUnit) count(text string) int64 {
	if u.isByte {
		return int64(len(text))
	}
	return int64(utf8.RuneCountInString(text))
}

// first returns the first unit of text that is not empty, and its size in bytes.
func (u textUnit) first(text string) (char rune, size int) {
	if u.isByte || text[0] < utf8.RuneSelf {
		return rune(text[0]), 1
	}
	return utf8.DecodeRuneInString(text)
}

// offset returns the size in bytes of the first n units, or of the whole text if it is shorter.
func (u textUnit) offset(text string, n int64) int {
	if u.isByte || n >= int64(len(text)) {
		return int(max(0, min(n, int64(len(text)))))
	}
	for at := range text {
		if n--; n < 0 {
			return at
		}
	}
	return len(text)
}

// left returns the first n units, and skip what follows them.
func (u textUnit) left(text string, n int64) string { return text[:u.offset(text, n)] }

func (u textUnit) skip(text string, n int64) string { return text[u.offset(text, n):] }
