package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// compareUnlike corrects the comparisons of a DECIMAL or a date with a value of another type.
func compareUnlike(ctx *sql.Context, e sql.Expression) sql.Expression {
	switch e := e.(type) {
	case *expression.Equals, *expression.NullSafeEquals, *expression.LessThan, *expression.LessThanOrEqual,
		*expression.GreaterThan, *expression.GreaterThanOrEqual, *expression.Between:
		if operands := alike(ctx, e.Children()); operands != nil {
			compared, _ := e.WithChildren(ctx, operands...) // It fails only on a wrong number of them.
			return compared
		}
	case *expression.InTuple:
		return inAlike(ctx, e.Left(), e.Right())
	case *expression.HashInTuple:
		return inAlike(ctx, e.Left(), e.Right())
	case *plan.InSubquery:
		return inDates(ctx, e)
	case *expression.Like:
		return likeDate(ctx, e)
	case *function.NullIf:
		if operands := slices.Clone(e.Children()); compareExactly(ctx, operands) {
			return function.NewNullIf(ctx, operands[0], operands[1])
		}
	case *expression.Case:
		return caseAlike(ctx, e)
	}
	return nil
}

// alike returns the operands to compare in the place of these, or nil if they stay.
func alike(ctx *sql.Context, operands []sql.Expression) []sql.Expression {
	if !slices.ContainsFunc(operands, func(e sql.Expression) bool { typ := e.Type(ctx); return types.IsDecimal(typ) || types.IsTime(typ) }) {
		return nil
	}
	if operands = slices.Clone(operands); compareExactly(ctx, operands) || compareAsDates(ctx, operands) {
		return operands
	}
	return nil
}

func inAlike(ctx *sql.Context, left, right sql.Expression) sql.Expression {
	items, ok := right.(expression.Tuple)
	if !ok {
		return nil
	}
	if operands := alike(ctx, append([]sql.Expression{left}, items...)); operands != nil {
		return expression.NewInTuple(operands[0], expression.Tuple(operands[1:]))
	}
	return nil
}

func caseAlike(ctx *sql.Context, e *expression.Case) sql.Expression {
	if e.Expr == nil {
		return nil
	}
	operands := []sql.Expression{e.Expr}
	for _, branch := range e.Branches {
		operands = append(operands, branch.Cond)
	}
	if operands = alike(ctx, operands); operands == nil {
		return nil
	}
	branches := slices.Clone(e.Branches)
	for i := range branches {
		branches[i].Cond = operands[i+1]
	}
	return expression.NewCase(operands[0], branches, e.Else)
}

// CorrectChecks corrects the comparisons in a statement's CHECK constraints, in place.
func CorrectChecks(ctx *sql.Context, checks sql.CheckConstraints) {
	for _, check := range checks {
		// Only the function could fail.
		check.Expr, _, _ = transform.Expr(ctx, check.Expr, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
			if compared := compareUnlike(ctx, e); compared != nil {
				return compared, transform.NewTree, nil
			}
			return e, transform.SameTree, nil
		})
	}
}

// indexConditions corrects comparisons on their way to becoming ranges of an index,
// for the simple statements that no added rule has seen.
type indexConditions struct {
	limit.IndexRanges
	// ctx is no session's, since the planner passes none. Only types are read with it, and not a subquery's.
	ctx *sql.Context
}

// Next implements [sql.ExpressionTreeFilter].
func (c indexConditions) Next(e sql.Expression) sql.Expression {
	e = c.IndexRanges.Next(e)
	if !is[*expression.And](e) && !is[*expression.Or](e) && mayMatchAmiss(c.ctx, e) {
		return expression.NewIsTrue(e)
	}
	inner := e
	not, negated := e.(*expression.Not)
	if negated {
		inner = not.Child
	}
	comparison, ok := inner.(expression.Comparer)
	if !ok || HasSubquery(c.ctx, inner) {
		return e
	}
	left, right := comparison.Left(), comparison.Right()
	roundsText := hasTextFraction(right) && types.IsInteger(left.Type(c.ctx)) || hasTextFraction(left) && types.IsInteger(right.Type(c.ctx))
	if roundsText && !is[*expression.Equals](e) {
		// It only filters, since the range of the rounded number would miss rows.
		return expression.NewIsTrue(e)
	}
	switch compared := compareUnlike(c.ctx, inner); {
	case compared == nil:
		return e
	case negated:
		return expression.NewNot(compared)
	default:
		return compared
	}
}

func hasTextFraction(e sql.Expression) bool {
	switch e := e.(type) {
	case expression.Tuple:
		return slices.ContainsFunc(e, hasTextFraction)
	case *expression.Literal:
		text, _ := e.Value().(string)
		return strings.Contains(text, ".")
	}
	return false
}
