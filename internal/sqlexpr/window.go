package sqlexpr

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/expr"
)

// windowArity has the least and the most arguments of each window function that is no aggregate.
var windowArity = map[string][2]int{
	"row_number": {}, "rank": {}, "dense_rank": {}, "percent_rank": {}, "cume_dist": {}, "ntile": {1, 1},
	"lag": {1, 3}, "lead": {1, 3}, "first_value": {1, 1}, "last_value": {1, 1}, "nth_value": {2, 2},
}

// WindowCall is a call of a window function, or of an aggregate with OVER. The batch operators compute it.
type WindowCall struct {
	Name string
	Args []sql.Expression

	// label tells the call apart from the others in its query, since the binder goes by their texts.
	label  string
	typ    expr.Type
	id     sql.ColumnId
	window *sql.WindowDefinition
}

var _ sql.WindowAdaptableExpression = (*WindowCall)(nil)

// BindWindowCall returns a call that is yet to be given its window. Its name is in lower case.
func BindWindowCall(ctx *sql.Context, name, label string, args []sql.Expression) (*WindowCall, error) {
	call := &WindowCall{Name: name, Args: args, label: label, typ: expr.UnsignedType}
	arity, isRanking := windowArity[name]
	switch {
	case strings.HasSuffix(name, " distinct"), name == groupConcat:
		return nil, mysql.NewSQLError(mysql.ERNotSupportedYet, "42000", "This version of MySQL doesn't yet support '%s as window function'", call.text())
	case !isRanking && !expr.HasAggregate(name):
		return nil, sql.ErrFunctionNotFound.New(name)
	case !isRanking:
		typed, err := translateAggregate(ctx, name, args)
		if err != nil {
			return nil, err
		}
		call.typ = typed.Type
	case len(args) < arity[0] || len(args) > arity[1]:
		return nil, sql.ErrInvalidArgumentNumber.New(name, arity[0], len(args))
	case name == "percent_rank" || name == "cume_dist":
		call.typ = expr.DoubleType
	case call.ShowsValue():
		values := slices.Concat(args[:1], args[min(2, len(args)):])
		common, err := CommonOf(ctx, values...)
		if call.typ = common.typ; err != nil {
			return nil, err
		}
		call.typ.Nullable = true
	}
	return call, nil
}

// IsAggregate reports whether the function is an aggregate.
func (w *WindowCall) IsAggregate() bool { return expr.HasAggregate(w.Name) }

// ShowsValue reports whether the function gives its first argument on some row.
func (w *WindowCall) ShowsValue() bool { return windowArity[w.Name][0] > 0 && w.Name != "ntile" }

// ResultType returns the type of the call's values.
func (w *WindowCall) ResultType() expr.Type { return w.typ }

func (w *WindowCall) text() string { return strings.ToUpper(w.Name) + "(" + list(w.Args, ", ") + ")" }

func (w *WindowCall) String() string { return w.text() + " OVER " + w.label }

// Type implements [sql.Expression].
func (w *WindowCall) Type(*sql.Context) sql.Type { return SQLType(&w.typ) }

// IsNullable implements [sql.Expression].
func (w *WindowCall) IsNullable(*sql.Context) bool { return w.typ.Nullable }

// Resolved implements [sql.Expression].
func (*WindowCall) Resolved() bool { return true }

// Eval implements [sql.Expression]. A window function has no value on a row.
func (w *WindowCall) Eval(*sql.Context, sql.Row) (any, error) {
	return nil, aggregation.ErrEvalUnsupportedOnAggregation.New(w.Name)
}

// NewWindowFunction implements [sql.WindowAdaptableExpression], for iterators that never get this call.
func (w *WindowCall) NewWindowFunction(*sql.Context) (sql.WindowFunction, error) {
	return nil, sql.ErrUnsupportedFeature.New("a window function in this statement")
}

// Children implements [sql.Expression]. The window's expressions follow the arguments.
func (w *WindowCall) Children() []sql.Expression {
	return slices.Concat(w.Args, w.window.ToExpressions())
}

// WithChildren implements [sql.Expression].
func (w *WindowCall) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	changed, err := BindWindowCall(ctx, w.Name, w.label, slices.Clip(children[:len(w.Args)]))
	if err != nil {
		return nil, err
	}
	if changed.id = w.id; w.window != nil {
		changed.window, err = w.window.FromExpressions(ctx, children[len(w.Args):])
	}
	return changed, err
}

// Id implements [sql.IdExpression].
func (w *WindowCall) Id() sql.ColumnId { return w.id } //nolint:revive // The name is go-mysql-server's.

// WithId implements [sql.IdExpression].
func (w *WindowCall) WithId(id sql.ColumnId) sql.IdExpression { //nolint:revive // The name is go-mysql-server's.
	changed := *w
	changed.id = id
	return &changed
}

// Window implements [sql.WindowAdaptableExpression].
func (w *WindowCall) Window() *sql.WindowDefinition { return w.window }

// WithWindow implements [sql.WindowAdaptableExpression].
func (w *WindowCall) WithWindow(_ *sql.Context, window *sql.WindowDefinition) sql.WindowAdaptableExpression {
	changed := *w
	changed.window = window
	return &changed
}
