package expr

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

var (
	errUnknownCharset   = condition{1115, "42000", "Unknown character set: '%.64s'"}
	errForeignCollation = condition{1253, "42000", "COLLATION '%s' is not valid for CHARACTER SET '%s'"}
	errUnknownCollation = condition{1273, "HY000", "Unknown collation: '%.64s'"}
)

var charsetFunctions = family{
	"collate": {2, 2, bindCollate},
	"binary": {1, 1, func(_ Scope, args []*Expr) (*Expr, error) {
		return castToText(args[0], sql.Collation_binary, -1), nil
	}},
	"convert using": {2, 2, func(_ Scope, args []*Expr) (*Expr, error) {
		collation, err := defaultCollationOf(args[1])
		if err != nil {
			return nil, err
		}
		return castToText(args[0], collation, -1), nil
	}},
	"char": {1, variadic, func(_ Scope, args []*Expr) (*Expr, error) { return charsOf(args, sql.Collation_binary), nil }},
	"char using": {2, variadic, func(_ Scope, args []*Expr) (*Expr, error) {
		collation, err := defaultCollationOf(args[len(args)-1])
		if err != nil {
			return nil, err
		}
		return charsOf(args[:len(args)-1], collation), nil
	}},
	"charset":   {1, 1, describesCollation(func(id sql.CollationID) string { return id.CharacterSet().Name() })},
	"collation": {1, 1, describesCollation(sql.CollationID.Name)},
	"coercibility": {1, 1, func(scope Scope, args []*Expr) (*Expr, error) {
		return IntLiteral(int64(claimOf(scope, &args[0].Type).rank)), nil
	}},
}

// defaultCollationOf returns the default collation of the character set that a literal names.
func defaultCollationOf(name *Expr) (sql.CollationID, error) {
	set, err := sql.ParseCharacterSet(name.value.Text(0))
	if err != nil {
		return 0, errUnknownCharset.with(name.value.Text(0))
	}
	if set.Encoder() == nil {
		return 0, sql.ErrCharSetNotYetImplementedTemp.New(set.Name())
	}
	return set.DefaultCollation(), nil
}

func bindCollate(scope Scope, args []*Expr) (*Expr, error) {
	e, name := args[0], args[1].value.Text(0)
	collation, err := sql.ParseCollation("", name, false)
	if err != nil {
		return nil, errUnknownCollation.with(name)
	}
	own := claimOf(scope, &e.Type)
	if set := own.collation.CharacterSet(); own.rank != Numeric && set != collation.CharacterSet() {
		return nil, errForeignCollation.with(collation.Name(), set.Name())
	}
	if collation.Sorter() == nil {
		return nil, sql.ErrCollationNotYetImplementedTemp.New(collation.Name())
	}
	return convert(e, TextType(e.Type.textLength(), collation, Explicit)), nil
}

// describesCollation binds a function of its argument's type. The argument is not evaluated.
func describesCollation(describe func(sql.CollationID) string) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		collation := sql.Collation_binary
		if typ := &args[0].Type; typ.IsString() || typ.Kind == JSON && args[0].ref == nil {
			collation = typ.Collation
		}
		const longestName = 64
		name := TextLiteral(describe(collation), sql.Collation_utf8mb3_general_ci)
		name.Type.Length = longestName
		return name, nil
	}
}

// charsOf is CHAR(). Each code gives the significant bytes of its low 32 bits, and NULL gives none.
func charsOf(codes []*Expr, collation sql.CollationID) *Expr {
	typ := TextType(4*int64(len(codes)), collation, Coercible).orNull()
	return functionWith(seesNull, typ, codes, func(r *row) (string, bool) {
		bytes := make([]byte, 0, 32)
		for k := range r.args {
			if r.isNull(k) {
				continue
			}
			code := uint32(r.int(k))
			for shift := 24; shift >= 0; shift -= 8 {
				if code>>shift != 0 || shift == 0 {
					bytes = append(bytes, byte(code>>shift))
				}
			}
		}
		return r.validText(string(bytes), collation.CharacterSet())
	})
}

// castToText is CAST to CHAR or BINARY with a length, or -1 for none. It is also CONVERT ... USING and the operator BINARY.
func castToText(e *Expr, collation sql.CollationID, length int64) *Expr {
	typ, set, unit := TextType(length, collation, Implicit).orNull(), collation.CharacterSet(), unitOf(collation)
	if length < 0 && unit.isByte {
		typ.Length = min(byteLength(&e.Type), LongLength)
	} else if length < 0 {
		typ.Length = e.Type.textLength()
	}
	return function(typ, []*Expr{e}, func(r *row) (text string, ok bool) {
		switch {
		case unit.isByte:
			text = r.bytes(0)
		case holdsBytes(r.typ(0)):
			if text, ok = r.validText(r.text(0), set); !ok {
				return "", false
			}
		default:
			text = withinCharset(set, r.text(0))
		}
		if length < 0 {
			return text, true
		}
		if kept := unit.left(text, length); len(kept) < len(text) {
			target := "CHAR"
			if unit.isByte {
				target, text = "BINARY", escapedBytes(text[:min(len(text), 128)])
			}
			r.warn(errTruncatedValue, fmt.Sprintf("%s(%d)", target, length), text)
			return kept, true
		}
		if !unit.isByte {
			return text, true
		}
		if !r.fits("cast_as_binary", length) {
			return "", false
		}
		return paddedWithZeros(text, length), true
	})
}

// holdsBytes reports whether a type's text is bytes of no character set.
func holdsBytes(typ *Type) bool { return typ.IsBinary() || typ.Variant == Bit }

func paddedWithZeros(bytes string, length int64) string {
	return bytes + strings.Repeat("\x00", int(length)-len(bytes))
}

// validText reads bytes as text in a character set. If they are not that it warns,
// and the result is NULL in strict mode, and otherwise the text before the first bad byte.
func (r *row) validText(bytes string, set sql.CharacterSetID) (string, bool) {
	text, rest := decodePrefix(set, bytes)
	if rest == "" {
		return text, true
	}
	r.warn(errInvalidString, set.Name(), fmt.Sprintf("%X", rest[:min(len(rest), 3)]))
	return text, r.session().Mode()&Strict == 0
}

// withinCharset replaces by '?' each character that a character set lacks.
func withinCharset(set sql.CharacterSetID, text string) string {
	good := encodablePrefix(set, text)
	if good == len(text) {
		return text
	}
	var out strings.Builder
	for good < len(text) {
		_, size := utf8.DecodeRuneInString(text[good:])
		out.WriteString(text[:good])
		out.WriteByte('?')
		text = text[good+size:]
		good = encodablePrefix(set, text)
	}
	out.WriteString(text)
	return out.String()
}
