package sqlexpr

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
)

// Leaf is a part of an expression that go-mysql-server evaluates. It is the [expr.Ref] of every input.
type Leaf struct {
	Expression sql.Expression
	Type       expr.Type
}

// SameInput implements [expr.Ref].
func (l *Leaf) SameInput(other expr.Ref) bool {
	field, ok := l.Expression.(*expression.GetField)
	otherField, otherOK := other.(*Leaf).Expression.(*expression.GetField)
	return ok && otherOK && field.Index() == otherField.Index()
}

// Load evaluates the leaf on a row, into a position of a vector.
func (l *Leaf) Load(ctx *sql.Context, row sql.Row, v *expr.Vector, i int32) error {
	Making(ctx).Forbid()
	value, err := l.Expression.Eval(ctx, row)
	if err != nil {
		if err = Forgive(ctx, err); err != nil {
			return err
		}
		value = nil
	}
	return Unbox(ctx, &l.Type, v, i, value)
}

func input(e sql.Expression, typ expr.Type) *expr.Expr {
	leaf := &Leaf{e, typ}
	switch field, isColumn := e.(*expression.GetField); {
	case !isColumn && isMatch(e):
		return expr.Matched(expr.Computed(typ, leaf))
	case !isColumn, typ.IsTemporal() && isExtreme(field):
		return expr.Computed(typ, leaf)
	case typ.Kind == expr.Text && isReadQuietly(field, &typ):
		return expr.Quietly(expr.Input(typ, leaf))
	}
	return expr.Input(typ, leaf)
}

func isMatch(e sql.Expression) bool {
	f, ok := e.(sql.FunctionExpression)
	return ok && strings.HasPrefix(f.FunctionName(), "regexp_")
}

// isReadQuietly reports whether MySQL reads a column of text as a number without a warning. It does so for TEXT, BLOB,
// MIN and MAX.
func isReadQuietly(field *expression.GetField, typ *expr.Type) bool {
	return field.Table() != "" && typ.Variant == expr.Blob || isExtreme(field)
}

// isExtreme reports whether a column is the result of MIN or MAX. The binder names an aggregate's column by its text.
func isExtreme(field *expression.GetField) bool {
	if field.Table() != "" {
		return false
	}
	name, _, isCall := strings.Cut(strings.ToLower(field.Name()), "(")
	return isCall && (name == "min" || name == "max")
}

// Transparent is an expression that only hides another from a planner.
type Transparent interface {
	Inner() sql.Expression
}

// Typed is a leaf that knows its own type, which go-mysql-server's could not say in full.
type Typed interface {
	sql.Expression
	ValueType() expr.Type
}

// Translate returns the typed expression for a tree, whose leaves are its inputs.
func Translate(ctx *sql.Context, e sql.Expression) (*expr.Expr, error) {
	switch e := e.(type) {
	case interface{ typed() (*expr.Expr, error) }:
		return e.typed()
	case *expression.Literal:
		return literalOf(ctx, e)
	case *expression.Alias:
		return Translate(ctx, e.Child)
	case Typed:
		return input(e, e.ValueType()), nil
	case Transparent:
		return Translate(ctx, e.Inner())
	case expression.Tuple:
		if len(e) != 1 {
			return nil, sql.ErrInvalidOperandColumns.New(1, len(e))
		}
		return Translate(ctx, e[0])
	case *expression.Star:
		return nil, sql.ErrStarUnsupported.New()
	case *expression.Interval:
		return nil, sql.ErrSyntaxError.New("INTERVAL is not a value")
	}
	if name, args := Operation(e); name != "" && !hasRowSubquery(ctx, args) {
		return apply(ctx, name, args)
	}
	if columns := types.NumColumns(e.Type(ctx)); columns != 1 {
		return nil, sql.ErrInvalidOperandColumns.New(1, columns)
	}
	return input(e, leafType(ctx, e)), nil
}

// Operation returns the name that package expr has for the operator or function at the top of an expression, and
// its operands. It knows both a [Call] and go-mysql-server's conditions. The name is empty for anything else.
func Operation(e sql.Expression) (name string, args []sql.Expression) {
	switch e := e.(type) {
	case *Call:
		return e.name, e.args
	case *expression.GetField:
		return "", nil
	case *expression.And:
		return "and", operandsOf[*expression.And](nil, e)
	case *expression.Or:
		return "or", operandsOf[*expression.Or](nil, e)
	case *expression.InTuple:
		return inList(e)
	case *expression.HashInTuple:
		return inList(e)
	case *expression.Not:
		name = "not"
	case *expression.IsNull:
		name = "is null"
	case *expression.Equals:
		name = "="
	case *expression.NullSafeEquals:
		name = "<=>"
	case *expression.LessThan:
		name = "<"
	case *expression.LessThanOrEqual:
		name = "<="
	case *expression.GreaterThan:
		name = ">"
	case *expression.GreaterThanOrEqual:
		name = ">="
	case *expression.Between:
		name = "between"
	case *function.Now:
		name = "now"
	case *expression.Like:
		if e.Escape != nil {
			return "like", []sql.Expression{e.LeftChild, e.RightChild, e.Escape}
		}
		name = "like"
	default:
		return "", nil
	}
	return name, e.Children()
}

func operandsOf[Connective sql.Expression](list []sql.Expression, e sql.Expression) []sql.Expression {
	if _, ok := e.(Connective); !ok {
		return append(list, e)
	}
	for _, child := range e.Children() {
		list = operandsOf[Connective](list, child)
	}
	return list
}

func inList(in expression.BinaryExpression) (string, []sql.Expression) {
	items, ok := in.Right().(expression.Tuple)
	if !ok {
		return "", nil
	}
	return "in", append([]sql.Expression{in.Left()}, items...)
}

// hasRowSubquery reports whether an operand is a subquery of several columns. go-mysql-server compares those.
func hasRowSubquery(ctx *sql.Context, args []sql.Expression) bool {
	return slices.ContainsFunc(args, func(arg sql.Expression) bool {
		_, isSubquery := arg.(*plan.Subquery)
		return isSubquery && types.NumColumns(arg.Type(ctx)) > 1
	})
}

func translateAll(ctx *sql.Context, args []sql.Expression) (typed []*expr.Expr, err error) {
	typed = make([]*expr.Expr, len(args))
	for i, arg := range args {
		if typed[i], err = Translate(ctx, arg); err != nil {
			return nil, err
		}
	}
	return typed, nil
}

func apply(ctx *sql.Context, name string, args []sql.Expression) (*expr.Expr, error) {
	switch {
	case name == Average:
		return unrounded(ctx, args[0])
	case (name == "in" || stockComparisons[name] != nil) && len(partsOf(args[0])) > 1:
		return compareRows(ctx, name, args)
	}
	typed, err := translateAll(ctx, args)
	if err != nil {
		return nil, err
	}
	return expr.Call(Session{lasting(ctx)}, name, typed...)
}

// literalOf goes by a number's value, since the binder gives each the smallest type that holds it, signed or not.
func literalOf(ctx *sql.Context, literal *expression.Literal) (*expr.Expr, error) {
	typ := literalType(literal)
	if text, ok := literal.Val.(string); ok && typ.Kind == expr.Text {
		return expr.TextLiteral(text, typ.Collation), nil
	}
	return literalOfType(ctx, &typ, literal.Val)
}

func literalType(literal *expression.Literal) expr.Type {
	typ := TypeOf(literal.Typ)
	bytes, isBytes := literal.Val.([]byte)
	switch {
	case typ.Kind == expr.Text && typ.Variant != expr.Geometry:
		if typ.Variant, typ.Coercibility = expr.Plain, expr.Coercible; isBytes {
			typ.Length = int64(len(bytes))
		}
		if isBytes && literal.Typ == types.LongBlob {
			typ.Variant = expr.Hex
		}
	case literal.Val != nil && (typ.Kind == expr.Decimal || typ.Kind == expr.Null || typ.Kind == expr.Int && typ.Variant == expr.Plain):
		if own, ok := typeOfValue(literal.Val, sql.Collation_Default); ok && (own.Kind == typ.Kind || typ.Kind == expr.Null) {
			return own
		}
	}
	return typ
}

func leafType(ctx *sql.Context, e sql.Expression) expr.Type {
	typ := TypeOf(e.Type(ctx))
	switch e := e.(type) {
	case *expression.GetField, *expression.SystemVar, *expression.BindVar:
	case declaredColumn:
		typ = e.typ
	case *plan.InSubquery, *plan.ExistsSubquery, *expression.IsTrue, expression.Comparer:
		typ = expr.BooleanType
	case *expression.UserVar:
		// A variable that was never set may be by the time that a trigger reads it.
		if typ.Kind == expr.Null {
			typ = expr.TextType(expr.LongLength, sql.Collation_binary, expr.Ignorable)
		}
	case *plan.Subquery:
		if top, ok := e.Query.(sql.Projector); ok && typ.Kind == expr.Text {
			_, rank := sql.GetCoercibility(ctx, top.ProjectedExprs()[0])
			typ.Coercibility = expr.Coercibility(min(rank, uint8(expr.Coercible)))
		}
		typ.Nullable = true
		return typ
	default:
		if typ.Kind == expr.Text && !typ.IsBinary() {
			typ.Collation, typ.Coercibility = collationOfFunction(ctx, e)
		} else if isMatch(e) && typ.Bits == 8 {
			typ = expr.BooleanType
		}
	}
	typ.Nullable = e.IsNullable(ctx)
	return typ
}

// collationOfFunction returns that of the text which one of go-mysql-server's functions gives. Its type has a default one.
func collationOfFunction(ctx *sql.Context, e sql.Expression) (sql.CollationID, expr.Coercibility) {
	collation, rank := sql.GetCoercibility(ctx, e)
	if collation == sql.Collation_binary || collation == sql.Collation_Unspecified || rank > uint8(expr.Coercible) {
		return Session{ctx}.Collation(), expr.Coercible
	}
	return collation, expr.Coercibility(rank)
}
