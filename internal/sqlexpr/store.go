package sqlexpr

import (
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// Target is a column or a variable that one statement assigns to. It is not safe for concurrent use.
type Target struct {
	column expr.Column
	typ    sql.Type
	// store is the conversion for the latest type of literal, which from has. A long INSERT has mostly one for each column.
	from  Leaf
	store *expr.Expr
	// given is the literal for the latest value of StoreValue.
	given expression.Literal
	// statement is the id of the one whose rows are being counted. A kept plan is run by many.
	statement uint64
}

// NewTarget returns the target for a column. A value that does not fit is an error if it is strict.
func NewTarget(col *sql.Column, strict bool) *Target {
	return &Target{column: expr.Column{Name: col.Name, Type: ColumnType(col), Strict: strict}, typ: col.Type}
}

// AtRow gives the next value's number in errors and warnings, where some rows have none for the target.
func (t *Target) AtRow(row int64) *Target {
	t.column.Row = row - 1
	return t
}

// isOpaque reports whether go-mysql-server converts the column's values, as it does geometries and vectors.
func (t *Target) isOpaque() bool {
	return t.typ.Type() == sqltypes.Geometry || t.typ.Type() == sqltypes.Vector
}

// Store returns a literal's value as the column holds it.
func (t *Target) Store(ctx *sql.Context, literal *expression.Literal) (any, error) {
	if t.column.Row++; literal.Val == nil || t.isOpaque() {
		return literal.Val, nil
	}
	if _, isText := literal.Val.(string); !isText || types.IsText(literal.Typ) {
		if value := t.Plain(literal.Val); value != nil {
			return value, nil
		}
	}
	return t.convert(ctx, literal)
}

func (t *Target) convert(ctx *sql.Context, literal *expression.Literal) (any, error) {
	typ, last := literalType(literal), &t.from.Type
	if t.store == nil || typ.Kind != last.Kind || typ.Variant != last.Variant || typ.Unsigned != last.Unsigned || typ.Held != last.Held ||
		typ.Scale != last.Scale || typ.Collation != last.Collation || typ.Members != nil || typ.Variant == expr.Bit {
		t.from.Type = typ
		t.store = t.column.Store(expr.Computed(typ, &t.from))
	}
	t.from.Expression = literal
	return t.run(ctx, t.store, nil)
}

// StoreValue is Store for a value whose type is that of its Go type.
func (t *Target) StoreValue(ctx *sql.Context, value any) (any, error) {
	if plain := t.Plain(value); plain != nil || value == nil {
		t.column.Row++
		return plain, nil
	}
	switch t.given.Val = value; value.(type) {
	case int64:
		t.given.Typ = types.Int64
	case string:
		t.given.Typ = types.LongText
	case time.Time:
		t.given.Typ = types.DatetimeMaxPrecision
	default:
		t.given.Typ = types.ApproximateTypeFromValue(value)
	}
	return t.Store(ctx, &t.given)
}

func (t *Target) run(ctx *sql.Context, store *expr.Expr, row sql.Row) (any, error) {
	r := newRunner(ctx, row)
	defer r.release()
	v, err := r.evaluator.Eval(store, r, expr.All(1))
	if err != nil {
		return nil, err
	}
	return boxAs(t.typ, &t.column.Type, v), nil
}

// boxAs returns the first value of a vector with the very Go type that a column's type has.
func boxAs(column sql.Type, typ *expr.Type, v *expr.Vector) any {
	if typ.Kind == expr.Int && !v.IsNull(0) {
		return codec.BoxInt(column, v.Int(0))
	}
	return Box(typ, v, 0)
}

// Zero returns the value that MySQL gives a NOT NULL column which has been given none, or NULL.
func (t *Target) Zero(wasNull bool) any {
	switch typ := &t.column.Type; {
	case typ.Kind == expr.Enum:
		return uint16(bit.Of(!wasNull))
	case typ.Kind == expr.JSON:
		return types.JSONDocument{}
	case typ.HasDate():
		return types.ZeroTime
	case typ.Kind == expr.Decimal:
		return apd.New(0, -int32(typ.Scale))
	}
	return t.typ.Zero()
}

// Assignment is an expression on its way into a column.
type Assignment struct {
	Value  sql.Expression
	target *Target
	store  *expr.Expr
}

// Assign returns an expression's values as the column holds them.
func (t *Target) Assign(value sql.Expression) *Assignment {
	return &Assignment{Value: value, target: t}
}

// Copy returns the values that ALTER TABLE makes of a column at some position in a row.
// Unlike an assignment, it writes a FLOAT with the digits that it shows, and takes a number's text for JSON or an ENUM.
func (t *Target) Copy(ctx *sql.Context, at int, from *sql.Column) *Assignment {
	source, to := ColumnType(from), t.column.Type.Kind
	if source.Kind == expr.Double && to == expr.Text || source.IsNumber() && (to == expr.JSON || to == expr.Enum) {
		return t.Assign(AsText(ctx, Field(at, from)))
	}
	return t.Assign(Field(at, from))
}

// Eval implements [sql.Expression].
func (a *Assignment) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	if ctx != nil && a.target.statement != ctx.Pid() {
		a.target.statement, a.target.column.Row = ctx.Pid(), 0
	}
	if literal := LiteralOf(a.Value); literal != nil {
		return a.target.Store(ctx, literal)
	} else if a.target.isOpaque() {
		return a.Value.Eval(ctx, row)
	}
	if a.target.column.Row++; a.store == nil {
		typed, err := Translate(ctx, a.Value)
		if err != nil {
			return nil, err
		}
		if field, ok := a.Value.(*expression.GetField); ok && field.Table() == "" {
			// MySQL copies a table's column by other rules than it stores a value that a query has computed.
			typed = expr.Computed(typed.Type, &Leaf{field, typed.Type})
		}
		a.store = a.target.column.Store(typed)
	}
	return a.target.run(ctx, a.store, row)
}

// Resolved implements [sql.Expression].
func (a *Assignment) Resolved() bool { return a.Value.Resolved() }

func (a *Assignment) String() string { return a.Value.String() }

// Type implements [sql.Expression].
func (a *Assignment) Type(*sql.Context) sql.Type { return a.target.typ }

// IsNullable implements [sql.Expression].
func (a *Assignment) IsNullable(*sql.Context) bool { return true }

// Children implements [sql.Expression].
func (a *Assignment) Children() []sql.Expression { return []sql.Expression{a.Value} }

// WithChildren implements [sql.Expression].
func (a *Assignment) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return a.target.Assign(children[0]), nil
}
