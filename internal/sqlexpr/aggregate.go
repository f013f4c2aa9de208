package sqlexpr

import (
	"encoding/hex"
	"slices"
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

const groupConcat = "group_concat"

// Aggregate is a call of an aggregate function that package expr computes, for groups or over a window.
type Aggregate struct {
	name   string
	args   []sql.Expression
	ctx    *sql.Context
	id     sql.ColumnId
	window *sql.WindowDefinition
	typed  func() (*expr.Aggregate, error)
}

var _ sql.Aggregation = (*Aggregate)(nil)

// HasAggregate reports whether [BindAggregate] takes a name, which is in lower case.
func HasAggregate(name string) bool { return expr.HasAggregate(name) || name == groupConcat }

// BindAggregate returns a call of an aggregate function. For DISTINCT, the first argument is an
// [expression.DistinctExpression]. The last argument of GROUP_CONCAT is a literal from [ConcatOptions].
func BindAggregate(ctx *sql.Context, name string, args ...sql.Expression) (*Aggregate, error) {
	a := (&Aggregate{name: name, ctx: ctx}).withArgs(args)
	_, err := a.typed()
	return a, err
}

func (a Aggregate) withArgs(args []sql.Expression) *Aggregate {
	a.args = args
	a.typed = sync.OnceValues(func() (*expr.Aggregate, error) { return TranslateAggregate(a.ctx, a.name, args) })
	return &a
}

// TranslateAggregate returns the typed call for what [BindAggregate] takes.
func TranslateAggregate(ctx *sql.Context, name string, args []sql.Expression) (*expr.Aggregate, error) {
	distinct := false
	if len(args) > 0 {
		if inner, ok := args[0].(*expression.DistinctExpression); ok {
			distinct, args = true, append([]sql.Expression{inner.Child}, args[1:]...)
		}
	}
	typed, err := translateAll(ctx, args)
	if err != nil {
		return nil, err
	} else if name != groupConcat {
		return expr.NewAggregate(Session{ctx}, name, distinct, typed...)
	}
	c, directions := concatenationOf(args)
	values := len(typed) - 1 - len(directions)
	for i, direction := range directions {
		c.Order = append(c.Order, expr.SortKey{Expr: typed[values+i], Descending: direction == 'd'})
	}
	most, _ := codec.Integer(Session{ctx}.variable("group_concat_max_len"))
	c.Values, c.MaxLength = typed[:values], int64(min(uint64(most), uint64(Session{ctx}.MaxLength())))
	return expr.NewGroupConcat(Session{ctx}, c)
}

// ConcatOptions spells the keywords of a GROUP_CONCAT as its last argument, which follows its values and then its sort keys.
// It has no capitals, since the binder tells aggregates apart by their text in lower case.
func ConcatOptions(distinct bool, descending []bool, separator string) string {
	options := map[bool]string{true: "distinct "}[distinct] + hex.EncodeToString([]byte(separator)) + ":"
	for _, down := range descending {
		options += map[bool]string{false: "a", true: "d"}[down]
	}
	return options
}

func concatenationOf(args []sql.Expression) (c expr.Concatenation, directions string) {
	options, distinct := strings.CutPrefix(word(args[len(args)-1]), "distinct ")
	digits, directions, _ := strings.Cut(options, ":")
	separator, _ := hex.DecodeString(digits) // ConcatOptions wrote them.
	return expr.Concatenation{Distinct: distinct, Separator: string(separator)}, directions[:min(len(directions), len(args)-1)]
}

func (a *Aggregate) exprType() *expr.Type {
	if typed, err := a.typed(); err == nil {
		return &typed.Type
	}
	return &expr.NullType
}

func (a *Aggregate) String() string {
	text := strings.ToUpper(a.name) + "(" + list(a.args, ", ") + ")"
	if a.window != nil {
		text += " " + a.window.String()
	}
	return text
}

// FunctionName implements [sql.FunctionExpression].
func (a *Aggregate) FunctionName() string { return a.name }

// Description implements [sql.FunctionExpression].
func (a *Aggregate) Description() string { return a.name }

// Type implements [sql.Expression].
func (a *Aggregate) Type(*sql.Context) sql.Type { return SQLType(a.exprType()) }

// IsNullable implements [sql.Expression].
func (a *Aggregate) IsNullable(*sql.Context) bool { return a.exprType().Nullable }

// CollationCoercibility implements [sql.CollationCoercible].
func (a *Aggregate) CollationCoercibility(*sql.Context) (sql.CollationID, byte) {
	return claimOf(a.exprType())
}

// Resolved implements [sql.Expression].
func (a *Aggregate) Resolved() bool { return expression.ExpressionsResolved(a.Children()...) }

// Eval implements [sql.Expression]. An aggregate has no value on a row.
func (a *Aggregate) Eval(*sql.Context, sql.Row) (any, error) {
	return nil, aggregation.ErrEvalUnsupportedOnAggregation.New(a.name)
}

// Children implements [sql.Expression]. The window's expressions follow the arguments.
func (a *Aggregate) Children() []sql.Expression {
	return slices.Concat(a.args, a.window.ToExpressions())
}

// WithChildren implements [sql.Expression].
func (a *Aggregate) WithChildren(ctx *sql.Context, children ...sql.Expression) (_ sql.Expression, err error) {
	changed := a.withArgs(slices.Clip(children[:len(a.args)]))
	if a.window != nil {
		changed.window, err = a.window.FromExpressions(ctx, children[len(a.args):])
	}
	return changed, err
}

// Id implements [sql.IdExpression].
func (a *Aggregate) Id() sql.ColumnId { return a.id } //nolint:revive // The name is go-mysql-server's.

// WithId implements [sql.IdExpression].
func (a *Aggregate) WithId(id sql.ColumnId) sql.IdExpression { //nolint:revive // The name is go-mysql-server's.
	changed := *a
	changed.id = id
	return &changed
}

// Window implements [sql.WindowAdaptableExpression].
func (a *Aggregate) Window() *sql.WindowDefinition { return a.window }

// WithWindow implements [sql.WindowAdaptableExpression].
func (a *Aggregate) WithWindow(_ *sql.Context, window *sql.WindowDefinition) sql.WindowAdaptableExpression {
	changed := *a
	changed.window = window
	return &changed
}

// NewBuffer implements [sql.Aggregation].
func (a *Aggregate) NewBuffer(*sql.Context) (sql.AggregationBuffer, error) {
	typed, err := a.typed()
	return &group{aggregate: typed, unrounded: a.name == "avg"}, err
}

// Adopt returns the [Aggregate] for one of go-mysql-server's that the planners must be able to see, or else nil.
func Adopt(ctx *sql.Context, e sql.Expression) *Aggregate {
	a, args := &Aggregate{ctx: ctx}, slices.Clone(e.Children())
	switch e.(type) {
	case *aggregation.Min:
		a.name = "min"
	case *aggregation.Max:
		a.name = "max"
	case *aggregation.CountDistinct:
		a.name, args[0] = "count", expression.NewDistinctExpression(args[0])
	default:
		return nil
	}
	a.id = e.(sql.IdExpression).Id()
	return a.withArgs(args)
}

// group is an aggregate's state for one group, as go-mysql-server's iterators feed it.
type group struct {
	aggregate *expr.Aggregate
	unrounded bool
	state     expr.State
}

func (g *group) Update(ctx *sql.Context, row sql.Row) error { return g.add(ctx, row, 1) }

func (g *group) add(ctx *sql.Context, row sql.Row, times int64) error {
	r := newRunner(ctx, row)
	defer r.release()
	return r.evaluator.Add(g.aggregate, &g.state, r, expr.All(1), times)
}

func (g *group) Eval(ctx *sql.Context) (any, error) {
	return Result(ctx, g.aggregate, &g.state, g.unrounded)
}

func (*group) Dispose(*sql.Context) {}

// Result returns an aggregate's value for a group. That of AVG is unrounded: it keeps the digits that its type does not show.
func Result(ctx *sql.Context, a *expr.Aggregate, state *expr.State, unrounded bool) (any, error) {
	r := newRunner(ctx, nil)
	defer r.release()
	v, err := r.evaluator.Result(a, state)
	if err != nil {
		return nil, err
	}
	typ := a.Type
	if unrounded && typ.Kind == expr.Decimal {
		typ.Scale = typ.Held
	}
	return Box(&typ, v, 0), nil
}

// unrounded translates the column that has an AVG, with the digits that its values have beyond its type.
func unrounded(ctx *sql.Context, column sql.Expression) (*expr.Expr, error) {
	typed, err := Translate(ctx, column)
	if _, isColumn := column.(*expression.GetField); err != nil || !isColumn || typed.Type.Kind != expr.Decimal {
		return typed, err
	}
	// An average holds whole words of nine digits, as a quotient does.
	typ := typed.Type
	typ.Held = (typ.Scale + 8) / 9 * 9
	return input(column, typ), nil
}
