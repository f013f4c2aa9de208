package compile

import (
	"fmt"
	"slices"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

var textBinders = map[string]binder{
	"concat, concat_ws, replace": spelling(-1, after(collated)),
	"char_length, character_length, lcase, left, length, lower, ltrim, md5, mid, repeat, reverse, right, rtrim, " +
		"substr, substring, substring_index, ucase, upper": spelling(1, after(collated)),
	"field, hex, regexp_instr, regexp_like, regexp_replace, regexp_substr, strcmp": naming(unchanged),
	"crc32": func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) == 1 && types.IsBinaryType(args[0].Type(ctx)) {
			args[0] = adjusted(args[0], types.LongText, func(_ *sql.Context, value any) (any, error) { return fmt.Sprintf("%s", value), nil })
		}
		return stock.NewInstance(ctx, args)
	},
	"find_in_set":       spelling(1, asCalled),
	"elt, nullif, trim": naming(after(collated)),
	"coalesce, ifnull":  choosing(0),
	"if":                choosing(1),
	"lpad":              spelling(1, padding("lpad", func(text, pad []rune) []rune { return append(pad, text...) })),
	"rpad":              spelling(1, padding("rpad", func(text, pad []rune) []rune { return append(text, pad...) })),
	"locate, position":  spelling(2, locating("locate", 0, 1)),
	"insert":            spelling(1, inserting),
	"quote":             spelling(1, after(quoteNull)),
	"instr":             spelling(2, locating("instr", 1, 0)),
}

// quoteNull has QUOTE spell NULL, and keeps the call's text.
func quoteNull(ctx *sql.Context, quote sql.Expression) sql.Expression {
	orNull := function.NewIfNull(ctx, quote, expression.NewLiteral("NULL", quote.Type(ctx)))
	return described(ctx, orNull, func(e sql.Expression) string { return e.Children()[0].String() })
}

// collated gives text the type of its own collation. GROUP BY, ORDER BY, windows, MIN, MAX
// and the columns of derived tables go by the type alone.
func collated(ctx *sql.Context, e sql.Expression) sql.Expression {
	text, ok := e.Type(ctx).(types.StringType)
	if !ok || !types.IsTextOnly(text) {
		return e
	}
	collation, _ := sql.GetCoercibility(ctx, e)
	if collation == text.Collation() || collation == sql.Collation_binary || collation == sql.Collation_Unspecified {
		return e
	}
	return retyped{e, types.CreateLongText(collation)}
}

// spelled makes text of an ENUM, a SET, a number, a date or a time. Stock functions would take a name's
// place for it, give text made from a number the binary collation, add a time of day to a date, and fail on a TIME.
func spelled(ctx *sql.Context, e sql.Expression) sql.Expression {
	typ, text := e.Type(ctx), types.CreateLongText(ctx.GetCollation())
	switch {
	case is[sql.SystemVariableType](typ):
	case isMisspelled(typ):
		return adjusted(e, text, func(_ *sql.Context, value any) (any, error) { return codec.Spell(typ, value), nil })
	case (isInteger(ctx, e) || types.IsDecimal(typ)) && !is[*expression.Literal](e):
		return adjusted(e, text, func(ctx *sql.Context, value any) (any, error) {
			if d, ok := value.(*apd.Decimal); ok && !is[*expression.GetField](e) {
				return string(codec.UnsignZero(d.Append(nil, 'f'))), nil
			}
			digits, err := typ.SQL(ctx, nil, value)
			return string(codec.UnsignZero(digits.Raw())), err
		})
	}
	return byName(ctx, e)
}

// isMisspelled reports whether the stock conversions give a type's values the wrong text.
func isMisspelled(typ sql.Type) bool {
	return types.IsFloat(typ) || types.IsTime(typ) || types.IsTimespan(typ)
}

// naming gives a function the names in its ENUMs and SETs.
func naming(bind binder) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		for i, arg := range args {
			args[i] = byName(ctx, arg)
		}
		return bind(ctx, stock, args)
	}
}

// spelling spells out a function's arguments up to end, or all of them if that is negative.
func spelling(end int, bind binder) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		for i := 0; i < len(args) && (i < end || end < 0); i++ {
			args[i] = spelled(ctx, args[i])
		}
		return bind(ctx, stock, args)
	}
}

func isText(ctx *sql.Context) func(sql.Expression) bool {
	return func(e sql.Expression) bool { return types.IsTextOnly(e.Type(ctx)) }
}

// padding counts characters, where the stock functions count bytes.
func padding(name string, join func(text, pad []rune) []rune) binder {
	const longest = 1 << 26
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != 3 || types.IsBinaryType(args[0].Type(ctx)) {
			return stock.NewInstance(ctx, args)
		}
		collation, _ := strongestCollation(ctx, args[:1])
		return added(name, types.CreateLongText(collation), func(_ *sql.Context, values []any) (any, error) {
			text, length, pad := []rune(values[0].(string)), int(values[1].(int64)), []rune(values[2].(string))
			switch {
			case length < 0, length > longest:
				return nil, nil
			case length <= len(text):
				return string(text[:length]), nil
			case len(pad) == 0:
				return "", nil
			}
			return string(join(text, slices.Repeat(pad, length/len(pad)+1)[:length-len(text)])), nil
		}, types.CreateLongText(collation), types.Int64, types.LongText)(ctx, stock, args)
	}
}

// inserting counts characters too.
func inserting(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) != 4 || !isText(ctx)(args[0]) {
		return stock.NewInstance(ctx, args)
	}
	collation, _ := strongestCollation(ctx, args[:1])
	typ := types.CreateLongText(collation)
	return added("insert", typ, func(_ *sql.Context, values []any) (any, error) {
		text, at, length := []rune(values[0].(string)), values[1].(int64), values[2].(int64)
		if at < 1 || at > int64(len(text)) {
			return values[0], nil
		}
		rest := text[at-1:]
		if length < 0 || length > int64(len(rest)) {
			length = int64(len(rest))
		}
		return string(text[:at-1]) + values[3].(string) + string(rest[length:]), nil
	}, typ, types.Int64, types.Int64, types.LongText)(ctx, stock, args)
}

// locating searches by collation, and counts characters.
func locating(name string, needle, haystack int) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		e, err := stock.NewInstance(ctx, args)
		if err != nil || !isText(ctx)(args[0]) || !isText(ctx)(args[1]) {
			return e, err
		}
		collation, _ := strongestCollation(ctx, args[:2])
		weigh := collation.Sorter()
		return added(name, types.Int64, func(ctx *sql.Context, values []any) (any, error) {
			sought, text, from := []rune(values[needle].(string)), []rune(values[haystack].(string)), int64(1)
			if len(values) > 2 {
				from = values[2].(int64)
			}
			for at := from - 1; at >= 0 && at <= int64(len(text)-len(sought)); at++ {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if slices.EqualFunc(sought, text[at:][:len(sought)], func(a, b rune) bool { return weigh(a) == weigh(b) }) {
					return at + 1, nil
				}
			}
			return int64(0), nil
		}, []sql.Type{types.LongText, types.LongText, types.Int64}[:len(args)]...)(ctx, stock, args)
	}
}

// castToText is for CAST, which is no function. Its text has the connection's collation.
func castToText(ctx *sql.Context, cast *expression.Convert) (sql.Expression, error) {
	e, err := cast.WithChildren(ctx, spelled(ctx, cast.Child))
	if err != nil {
		return nil, err
	}
	return collated(ctx, e), nil
}
