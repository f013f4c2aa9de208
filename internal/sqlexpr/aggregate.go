package sqlexpr

import (
	"encoding/hex"
	"slices"
	"strings"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/types"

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

// HasAggregate reports whether an aggregate function is to be bound by [BindAggregate]. Its name is in lower case.
// COUNT is not: go-mysql-server's is right, and both planners know it by its Go type.
func HasAggregate(name string) bool {
	return expr.HasAggregate(name) && name != "count" || name == groupConcat
}

// BindAggregate returns a call of an aggregate function. For DISTINCT, the first argument is an
// [expression.DistinctExpression]. The last argument of GROUP_CONCAT is a literal from [ConcatOptions].
func BindAggregate(ctx *sql.Context, name string, args ...sql.Expression) (*Aggregate, error) {
	a := (&Aggregate{name: name, ctx: lasting(ctx)}).withArgs(args)
	_, err := a.typed()
	return a, err
}

// NewAggregate is [BindAggregate] with DISTINCT given apart from the arguments.
func NewAggregate(ctx *sql.Context, name string, distinct bool, args []sql.Expression) (*Aggregate, error) {
	if args = slices.Clone(args); distinct {
		args[0] = expression.NewDistinctExpression(args[0])
	}
	return BindAggregate(ctx, name, args...)
}

func (a Aggregate) withArgs(args []sql.Expression) *Aggregate {
	a.args = args
	a.typed = sync.OnceValues(func() (*expr.Aggregate, error) { return translateAggregate(a.ctx, a.name, args) })
	return &a
}

// translateAggregate returns the typed call for what [BindAggregate] takes.
func translateAggregate(ctx *sql.Context, name string, args []sql.Expression) (*expr.Aggregate, error) {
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
		return expr.NewAggregate(Session{lasting(ctx)}, name, distinct, typed...)
	}
	c, directions := concatenationOf(args)
	values := len(typed) - 1 - len(directions)
	for i, direction := range directions {
		c.Order = append(c.Order, expr.SortKey{Expr: typed[values+i], Descending: direction == 'd'})
	}
	most, _ := codec.Integer(Session{ctx}.variable("group_concat_max_len"))
	c.Values, c.MaxLength = typed[:values], int64(min(uint64(most), uint64(Session{ctx}.MaxLength())))
	return expr.NewGroupConcat(Session{lasting(ctx)}, c)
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

// concatenationText has the separator in hexadecimal, so that calls which differ in its letter case differ in lower case.
func concatenationText(args []sql.Expression) string {
	c, directions := concatenationOf(args)
	values := len(args) - 1 - len(directions)
	text, before := map[bool]string{true: "DISTINCT "}[c.Distinct]+list(args[:values], ", "), " ORDER BY "
	for i, direction := range directions {
		text, before = text+before+textOf(args[values+i])+map[rune]string{'d': " DESC"}[direction], ", "
	}
	if c.Separator != "," {
		text += " SEPARATOR x'" + hex.EncodeToString([]byte(c.Separator)) + "'"
	}
	return "GROUP_CONCAT(" + text + ")"
}

// OfTexts returns a GROUP_CONCAT whose values are first read as text. It returns nil for any other call.
func (a *Aggregate) OfTexts() *Aggregate {
	if a.name != groupConcat {
		return nil
	}
	_, directions := concatenationOf(a.args)
	args := slices.Clone(a.args)
	for i := range len(args) - 1 - len(directions) {
		args[i] = AsText(a.ctx, args[i])
	}
	return a.withArgs(args)
}

func (a *Aggregate) exprType() *expr.Type {
	if typed, err := a.typed(); err == nil {
		return &typed.Type
	}
	return &expr.NullType
}

func (a *Aggregate) String() string {
	text := strings.ToUpper(a.name) + "(" + list(a.args, ", ") + ")"
	if a.name == groupConcat {
		text = concatenationText(a.args)
	}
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
func (a *Aggregate) Type(ctx *sql.Context) sql.Type {
	// The least or greatest value of a column of integers has that column's type.
	if name := strings.ToLower(a.FunctionName()); name == "min" || name == "max" {
		if field, ok := a.Children()[0].(*expression.GetField); ok && types.IsInteger(field.Type(ctx)) {
			return field.Type(ctx)
		}
	}
	return SQLType(a.exprType())
}

// ResultType returns the type of the aggregate's values.
func (a *Aggregate) ResultType() expr.Type { return *a.exprType() }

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
	return &group{Aggregate: a}, nil
}

// Add gives a group a row, so many times.
func (a *Aggregate) Add(ctx *sql.Context, state *expr.State, row sql.Row, times int64) error {
	typed, err := a.typed()
	if err != nil {
		return err
	}
	r := newRunner(ctx, row)
	defer r.release()
	return r.evaluator.Add(typed, state, r, expr.All(1), times)
}

// Result returns a group's value. That of AVG keeps the digits that its type does not show.
func (a *Aggregate) Result(ctx *sql.Context, state *expr.State) (any, error) {
	typed, err := a.typed()
	if err != nil {
		return nil, err
	}
	r := newRunner(ctx, nil)
	defer r.release()
	v, err := r.evaluator.Result(typed, state)
	if err != nil {
		return nil, err
	}
	typ := typed.Type
	if a.name == "avg" && a.window == nil && typ.Kind == expr.Decimal {
		typ.Scale = typ.Held
	}
	return Box(&typ, v, 0), nil
}

// Adopt returns the [Aggregate] for one of go-mysql-server's, which the planners must be able to see. It returns any other expression as it is.
func Adopt(ctx *sql.Context, e sql.Expression) (sql.Expression, error) {
	switch e := e.(type) {
	case *aggregation.Count:
		if CountsEveryRow(ctx, e) {
			return aggregation.NewCount(expression.NewLiteral(true, types.Boolean)), nil
		}
	case *aggregation.Min:
		return BindAggregate(ctx, "min", e.Children()...)
	case *aggregation.Max:
		return BindAggregate(ctx, "max", e.Children()...)
	case *aggregation.CountDistinct:
		return NewAggregate(ctx, "count", true, e.Children())
	}
	return e, nil
}

// CountsEveryRow reports whether COUNT is given a constant that cannot be NULL, which MySQL does not evaluate.
func CountsEveryRow(ctx *sql.Context, count *aggregation.Count) bool {
	call, ok := count.Child.(*Call)
	return ok && isFixed(call) && !call.IsNullable(ctx)
}

// group is an aggregate's state for one group, as go-mysql-server's iterators feed it.
type group struct {
	*Aggregate
	state expr.State
}

func (g *group) Update(ctx *sql.Context, row sql.Row) error { return g.Add(ctx, &g.state, row, 1) }

func (g *group) Eval(ctx *sql.Context) (any, error) { return g.Result(ctx, &g.state) }

func (*group) Dispose(*sql.Context) {}

// unrounded translates the column that has an AVG, with the digits that its values have beyond its type.
func unrounded(ctx *sql.Context, column sql.Expression) (*expr.Expr, error) {
	typed, err := Translate(ctx, column)
	if _, isColumn := column.(*expression.GetField); err != nil || !isColumn || typed.Type.Kind != expr.Decimal {
		return typed, err
	}
	return expr.Average(typed.Type, func(typ expr.Type) *expr.Expr { return input(column, typ) }), nil
}

// Typed returns the call as package expr computes it.
func (a *Aggregate) Typed() (*expr.Aggregate, error) { return a.typed() }

// NewWindowFunction implements [sql.WindowAdaptableExpression]. A call with OVER is a [WindowCall].
func (a *Aggregate) NewWindowFunction(*sql.Context) (sql.WindowFunction, error) {
	return nil, aggregation.ErrEvalUnsupportedOnAggregation.New(a.name)
}
