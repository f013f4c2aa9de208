package algebra

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// Use says what an expression wants of a subquery's rows.
type Use uint8

// The uses of a subquery.
const (
	// Scalar is a column of its one row.
	Scalar Use = iota
	Exists
	// In is whether some values are those of a row.
	In
)

// Subquery is a query within an expression. It reads no columns of the query around it, but only its own parameters.
type Subquery struct {
	// Number names it in EXPLAIN. It is 0 for one that the planner has made.
	Number int
	Use    Use
	// Input is its logical plan, which has the columns Outputs and reads the columns Parameters.
	Input                 Node
	Outputs, Parameters   []ID
	IsVolatile, IsForeign bool
	// SoughtType is that of the left operand, for IN with one column.
	SoughtType *expr.Type

	// Planned is set once the statement has been planned. If it Seeks, the left operand of IN is its
	// last parameter, and it has only those rows that decide the answer for that value.
	Planned *Dependent
	Seeks   bool
}

// Dependent is a physical plan that is run for many values of some parameters at once.
type Dependent struct {
	// Domain is nil if there are no parameters. Otherwise each row of Input has its tag.
	Domain *Domain
	Input  Node
	// IsVolatile says that it must run again for values that it has had before.
	IsVolatile bool
}

// SubqueryValue is the expression that uses a subquery.
type SubqueryValue struct {
	*Subquery
	// Arguments has the value of each parameter.
	Arguments []sql.Expression
	// Output is the position of a scalar's column.
	Output int
	// Sought has the left operands of IN.
	Sought []sql.Expression

	SQLType  sql.Type
	ExprType expr.Type
}

var _ sqlexpr.Typed = (*SubqueryValue)(nil)

// ValueType implements [sqlexpr.Typed].
func (v *SubqueryValue) ValueType() expr.Type { return v.ExprType }

// Resolved implements [sql.Expression].
func (*SubqueryValue) Resolved() bool { return true }

// Type implements [sql.Expression].
func (v *SubqueryValue) Type(*sql.Context) sql.Type { return v.SQLType }

// IsNullable implements [sql.Expression].
func (v *SubqueryValue) IsNullable(*sql.Context) bool { return v.ExprType.Nullable }

// Eval implements [sql.Expression]. Only the operators can run a subquery.
func (*SubqueryValue) Eval(*sql.Context, sql.Row) (any, error) {
	return nil, errors.New("a subquery cannot be evaluated here")
}

// Children implements [sql.Expression].
func (v *SubqueryValue) Children() []sql.Expression { return slices.Concat(v.Arguments, v.Sought) }

// WithChildren implements [sql.Expression].
func (v *SubqueryValue) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	changed := *v
	changed.Arguments, changed.Sought = children[:len(v.Arguments)], children[len(v.Arguments):]
	return &changed, nil
}

func (v *SubqueryValue) String() string {
	name := fmt.Sprint("subquery ", v.Number)
	switch {
	case v.Use == Exists:
		return "EXISTS(" + name + ")"
	case v.Use == In:
		return expression.Tuple(v.Sought).String() + " IN (" + name + ")"
	case len(v.Outputs) > 1:
		return fmt.Sprintf("(column %d of %s)", v.Output+1, name)
	}
	return "(" + name + ")"
}
