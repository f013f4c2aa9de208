package sqlexpr

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
)

// Common is the type that holds the values of several expressions, as a UNION's column does those of its arms.
type Common struct {
	typ expr.Type
	// isShown says that the text of a conversion has the type. The threshold rule tells terms apart by their text.
	isShown bool
}

// Integer is BIGINT, as which a function reads a count or a seed.
var Integer = Common{typ: expr.BigintType}

// CommonOf returns the common type of some expressions.
func CommonOf(ctx *sql.Context, exprs ...sql.Expression) (Common, error) {
	typed, err := translateAll(ctx, exprs)
	if err != nil {
		return Common{}, err
	}
	typ, err := expr.CommonType(Session{lasting(ctx)}, "UNION", typed...)
	if typ.Held = min(typ.Held, typ.Scale); typ.Variant == expr.Boolean {
		typ.Variant = expr.Plain
	}
	return Common{typ: typ}, err
}

// MatchedAs returns the type of text in which a REGEXP function reads its subject, its pattern and any replacement.
func MatchedAs(ctx *sql.Context, name string, texts ...sql.Expression) (Common, error) {
	typed, err := translateAll(ctx, texts)
	if err != nil {
		return Common{}, err
	}
	typ, err := expr.MatchedType(Session{lasting(ctx)}, name, typed...)
	return Common{typ: typ}, err
}

// Convert returns an expression's values in the common type.
func (c Common) Convert(ctx *sql.Context, e sql.Expression) sql.Expression {
	call := newCall(ctx, conversionName, e)
	if call.convertsTo = &c.typ; c.isShown {
		call.format = func(_ string, args []sql.Expression) string {
			return "convert(" + textOf(args[0]) + ", " + SQLType(&c.typ).String() + ")"
		}
	}
	return call
}

// Unconverted returns what [Common.Convert] was given, or nil for any other expression.
func Unconverted(e sql.Expression) sql.Expression {
	if call, ok := e.(*Call); ok && call.convertsTo != nil {
		return call.args[0]
	}
	return nil
}

// ComparedAsNumbers returns the DECIMAL or DOUBLE as which two expressions are compared, if they are compared as one.
func ComparedAsNumbers(ctx *sql.Context, left, right sql.Expression) (_ Common, ok bool) {
	operands, err := translateAll(ctx, []sql.Expression{left, right})
	if err == nil {
		operands, err = expr.Comparable(Session{lasting(ctx)}, "=", operands[0], operands[1])
	}
	if err != nil {
		return Common{}, false
	}
	typ := operands[0].Type
	return Common{typ: typ, isShown: true}, typ.Kind == expr.Decimal && typ.Held == typ.Scale || typ.Kind == expr.Double && typ.Scale == expr.Unscaled
}

// AsText returns an expression's values as text.
func AsText(ctx *sql.Context, e sql.Expression) sql.Expression { return newCall(ctx, "concat", e) }

// LiteralAsText returns the text of a literal that is not NULL.
func LiteralAsText(ctx *sql.Context, literal *expression.Literal) (*expression.Literal, error) {
	text, err := AsText(ctx, literal).Eval(ctx, nil)
	if bytes, ok := text.([]byte); ok {
		text = string(bytes)
	}
	return expression.NewLiteral(text, types.LongText), err
}

// InOneCollation converts the text among some arguments to bytes if any is, and else to a collation that can hold them all.
// That is the first one's if it can. Literals are left to yield to the others.
func InOneCollation(ctx *sql.Context, args []sql.Expression) []sql.Expression {
	var texts []int
	var collation sql.CollationID
	for k, arg := range args {
		if typed, err := Translate(ctx, arg); err == nil && typed.Type.IsString() {
			if texts = append(texts, k); typed.Type.IsBinary() || len(texts) == 1 {
				collation = typed.Type.Collation
			}
		}
	}
	if set := collation.CharacterSet(); set != sql.CharacterSet_binary && set != sql.CharacterSet_utf8mb4 {
		collation = expr.DefaultCollation(sql.CharacterSet_utf8mb4)
	}
	args = slices.Clone(args)
	for _, k := range texts {
		if !is.A[*expression.Literal](args[k]) || collation == sql.Collation_binary {
			args[k] = Common{typ: expr.TextType(expr.LongLength, collation, expr.Implicit)}.Convert(ctx, args[k])
		}
	}
	return args
}

// CommonAs returns a given type as a common one.
func CommonAs(typ expr.Type) Common { return Common{typ: typ} }

// Type returns the common type.
func (c Common) Type() expr.Type { return c.typ }
