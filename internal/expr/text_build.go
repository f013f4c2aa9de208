package expr

import (
	"slices"
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/encodings"
)

// buildingFunctions make new text out of their arguments.
var buildingFunctions = family{
	"concat":     {1, variadic, bindConcat},
	"concat_ws":  {2, variadic, bindConcatWS},
	"make_set":   {2, variadic, bindMakeSet},
	"export_set": {3, 5, bindExportSet},
	"elt":        {2, variadic, bindElt},
	"lpad":       {3, 3, bindPad("lpad")},
	"rpad":       {3, 3, bindPad("rpad")},
	"replace":    {3, 3, bindReplace},
	"insert":     {4, 4, bindInsert},
	"reverse":    {1, 1, bindReverse},
	"lower":      {1, 1, bindLetterCase(strings.ToLower, encodings.Encoder.LowercaseRune)},
	"upper":      {1, 1, bindLetterCase(strings.ToUpper, encodings.Encoder.UppercaseRune)},
	"repeat": {2, 2, func(scope Scope, args []*Expr) (*Expr, error) {
		return repeated(scope, "repeat", args[0], args[1]), nil
	}},
	"space": {1, 1, func(scope Scope, args []*Expr) (*Expr, error) {
		return repeated(scope, "space", TextLiteral(" ", scope.Collation()), args[0]), nil
	}},
}

// joinedType returns the type of text made of all of some arguments, and those arguments as such text.
func joinedType(scope Scope, name string, args []*Expr) (Type, []*Expr, error) {
	typ, err := textResult(scope, name, 0, args...)
	if err != nil {
		return typ, nil, err
	}
	texts := allAsTextIn(args, typ.Collation)
	for _, text := range texts {
		typ.Length = min(typ.Length+text.Type.Length, LongLength)
	}
	return typ.orNull(), texts, nil
}

// joined joins the arguments from the first on that are not NULL and that wanted accepts.
func (r *row) joined(name, separator string, first int, wanted func(k int) bool) (string, bool) {
	parts, length := make([]string, 0, 16), -len(separator)
	for k := first; k < len(r.args); k++ {
		if !r.isNull(k) && (wanted == nil || wanted(k)) {
			part := r.args[k].Text(r.at)
			parts, length = append(parts, part), length+len(separator)+len(part)
		}
	}
	if !r.fits(name, int64(length)) {
		return "", false
	}
	return strings.Join(parts, separator), true
}

func bindConcat(scope Scope, args []*Expr) (*Expr, error) {
	typ, texts, err := joinedType(scope, "concat", args)
	if err != nil {
		return nil, err
	}
	return functionWith(stopAtNull, typ, texts, func(r *row) (string, bool) { return r.joined("concat", "", 0, nil) }), nil
}

func bindConcatWS(scope Scope, args []*Expr) (*Expr, error) {
	typ, texts, err := joinedType(scope, "concat_ws", args)
	if err != nil {
		return nil, err
	}
	typ.Length = min(typ.Length+texts[0].Type.Length*int64(len(args)-3), LongLength)
	return selective(typ, texts, func(*row, int) bool { return true }, func(r *row) (string, bool) {
		return r.joined("concat_ws", r.text(0), 1, nil)
	}), nil
}

func bindMakeSet(scope Scope, args []*Expr) (*Expr, error) {
	typ, texts, err := joinedType(scope, "make_set", args[1:])
	if err != nil {
		return nil, err
	}
	typ.Length = min(typ.Length+int64(len(texts)-1), LongLength)
	isMember := func(r *row, k int) bool { return uint64(r.bits(0))>>(k-1)&1 != 0 }
	return selective(typ, slices.Insert(texts, 0, convert(args[0], BigintType)), isMember, func(r *row) (string, bool) {
		return r.joined("make_set", ",", 1, func(k int) bool { return isMember(r, k) })
	}), nil
}

func bindElt(scope Scope, args []*Expr) (*Expr, error) {
	typ, texts, err := joinedType(scope, "elt", args[1:])
	if err != nil {
		return nil, err
	}
	typ.Length = 0
	for _, text := range texts {
		typ.Length = max(typ.Length, text.Type.Length)
	}
	isChosen := func(r *row, k int) bool { return r.bits(0) == int64(k) }
	return selective(typ, slices.Insert(texts, 0, asCount(args[0])), isChosen, func(r *row) (string, bool) {
		k := r.bits(0)
		if k < 1 || k >= int64(len(r.args)) || r.isNull(int(k)) {
			return "", false
		}
		return r.text(int(k)), true
	}), nil
}

// selective returns a function that is NULL if its first argument is. It evaluates each other
// argument only for the rows that need it, which needs decides from the first. f must read no other.
func selective(typ Type, args []*Expr, needs func(r *row, k int) bool, f func(r *row) (string, bool)) *Expr {
	return node(typ, args, func(ev *Evaluator, e *Expr, rows Selection) *Vector {
		out, r := ev.vector(e), ev.frames.take()
		r.ev, r.e, r.args = ev, e, append(r.args[:0], ev.eval(e.args[0], rows))
		rows = ev.present(out, r.args[0], rows)
		for k := 1; k < len(e.args); k++ {
			needing := ev.selection()
			for _, r.at = range rows {
				if needs(r, k) {
					needing = append(needing, r.at)
				}
			}
			r.args = append(r.args, ev.eval(e.args[k], needing))
		}
		for _, r.at = range rows {
			if ev.err != nil {
				break
			}
			if text, ok := f(r); ok {
				out.SetText(r.at, text)
			} else {
				out.SetNull(r.at)
			}
		}
		return out
	})
}

func bindExportSet(scope Scope, args []*Expr) (*Expr, error) {
	const mostBits = 64
	typ, texts, err := joinedType(scope, "export_set", args[1:min(len(args), 4)])
	if err != nil {
		return nil, err
	}
	if len(texts) == 2 {
		texts = append(texts, TextLiteral(",", typ.Collation))
	}
	count := IntLiteral(mostBits)
	if len(args) == 5 {
		count = asCount(args[4])
	}
	typ.Length = min(mostBits*max(texts[0].Type.Length, texts[1].Type.Length)+(mostBits-1)*texts[2].Type.Length, LongLength)
	operands := []*Expr{convert(args[0], BigintType), texts[0], texts[1], count, texts[2]}
	return functionWith(stopAtNull, typ, operands, func(r *row) (string, bool) {
		parts, separator := make([]string, min(uint64(r.bits(3)), mostBits)), r.text(4)
		length := -len(separator)
		for i := range parts {
			parts[i] = r.text(2 - int(r.bits(0)>>i&1))
			length += len(separator) + len(parts[i])
		}
		if !r.fits("export_set", int64(length)) {
			return "", false
		}
		return strings.Join(parts, separator), true
	}), nil
}

func repeated(scope Scope, name string, text, count *Expr) *Expr {
	typ := subjectType(scope, repeatedLength(text.Type.textLength(), constantCount(count, LongLength)), text)
	if isNegative := count.value != nil && count.Type.Kind == Int && !count.Type.Unsigned && count.value.Int(0) < 0; isNegative || count.varies {
		typ.Length = LongLength
	}
	return functionWith(stopAtNull, typ, []*Expr{asCount(count), text}, func(r *row) (string, bool) {
		n, text := max(r.bits(0), 0), r.text(1)
		if !r.fits(name, repeatedLength(int64(len(text)), n)) {
			return "", false
		}
		return strings.Repeat(text, int(n)), true
	})
}

func bindPad(name string) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		typ := subjectType(scope, constantCount(args[1], LongLength), args[0])
		unit, charSize := unitOf(typ.Collation), typ.Collation.CharacterSet().MaxLength()
		operands := []*Expr{args[0], asCount(args[1]), asTextIn(args[2], typ.Collation)}
		return functionWith(stopAtFirst, typ, operands, func(r *row) (string, bool) {
			text, length, pad := r.text(0), r.bits(1), r.text(2)
			if length < 0 {
				return "", false
			}
			missing := length - unit.count(text)
			if missing <= 0 {
				return unit.left(text, length), true
			}
			if fits := r.fits(name, repeatedLength(charSize, length)); !fits || pad == "" {
				return "", fits
			}
			padLength := unit.count(pad)
			whole, part := strings.Repeat(pad, int(missing/padLength)), unit.left(pad, missing%padLength)
			if name == "lpad" {
				return whole + part + text, true
			}
			return text + whole + part, true
		}), nil
	}
}

func bindReplace(scope Scope, args []*Expr) (*Expr, error) {
	typ := subjectType(scope, 0, args[0])
	texts := allAsTextIn(args, typ.Collation)
	typ.Length = min(repeatedLength(texts[0].Type.Length, max(texts[2].Type.Length, 1)), LongLength)
	return functionWith(stopAtNull, typ, texts, func(r *row) (string, bool) {
		text, from, to := r.text(0), r.text(1), r.text(2)
		if from == "" {
			return text, true
		}
		if growth := int64(len(to) - len(from)); growth > 0 {
			if !r.fits("replace", int64(len(text))+growth*int64(strings.Count(text, from))) {
				return "", false
			}
		}
		return strings.ReplaceAll(text, from, to), true
	}), nil
}

func bindInsert(scope Scope, args []*Expr) (*Expr, error) {
	typ := subjectType(scope, args[0].Type.textLength(), args[0])
	unit, countsBytes := unitOf(typ.Collation), isHeldAsIs(typ.Collation.CharacterSet())
	operands := []*Expr{args[0], asTextIn(args[3], typ.Collation), asCount(args[1]), asCount(args[2])}
	typ.Length = min(typ.Length+operands[1].Type.Length, LongLength)
	return functionWith(stopAtNull, typ, operands, func(r *row) (string, bool) {
		text, inserted, start, length := r.text(0), r.text(1), r.bits(2), r.bits(3)
		// MySQL checks the position against the length in bytes, so text with a longer character can be appended to.
		count := unit.count(text)
		if start < 1 || start > count && (!countsBytes || start > count+1 || start > int64(len(text))) {
			return text, true
		}
		before, after := unit.left(text, start-1), ""
		if length >= 0 {
			after = unit.skip(text[len(before):], length)
		}
		if !r.fits("insert", int64(len(before)+len(inserted)+len(after))) {
			return "", false
		}
		return before + inserted + after, true
	}), nil
}

func bindReverse(scope Scope, args []*Expr) (*Expr, error) {
	typ := subjectType(scope, args[0].Type.textLength(), args[0])
	unit := unitOf(typ.Collation)
	return function(typ, args, func(r *row) (string, bool) {
		text := r.text(0)
		reversed := make([]byte, len(text))
		for text != "" {
			_, size := unit.first(text)
			copy(reversed[len(text)-size:], text[:size])
			text = text[size:]
		}
		return string(reversed), true
	}), nil
}

// bindLetterCase binds LOWER or UPPER, which leave a binary string as it is.
func bindLetterCase(inASCII func(string) string, inCharset func(encodings.Encoder, rune) rune) binder {
	var tables sync.Map
	return func(scope Scope, args []*Expr) (*Expr, error) {
		typ := subjectType(scope, args[0].Type.textLength(), args[0])
		set := typ.Collation.CharacterSet()
		if set == sql.CharacterSet_binary {
			return convert(args[0], typ), nil
		}
		if set.Encoder() == nil || set == sql.CharacterSet_utf8mb4 && !strings.Contains(typ.Collation.Name(), "_0900_") {
			// The older collations of utf8mb4 have the tables of utf8mb3.
			set = sql.CharacterSet_utf8mb3
		}
		return function(typ, args, func(r *row) (string, bool) {
			text := r.text(0)
			if IsASCII(text) {
				return inASCII(text), true
			}
			table, ok := tables.Load(set)
			if !ok {
				table, _ = tables.LoadOrStore(set, newCaseTable(set.Encoder(), inCharset))
			}
			return table.(*caseTable).apply(text), true
		}), nil
	}
}
