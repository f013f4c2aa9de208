package optimizer

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// count is an aggregate: a count of identities, or a fold over such counts.
type count struct {
	*query.Question
	of identity
	// args must all be other than NULL for a row to count.
	args              []sql.Expression
	isCount, distinct bool
}

func newCount(label string, of identity) *count {
	return &count{Question: &query.Question{Label: label, Cap: 1, Max: query.Uncapped}, of: of}
}

// settle sets the bounds, and raises the cap to where no use can tell the count from the true one.
func (c *count) settle(u use, most uint64) {
	switch {
	case c.Fold != nil:
	case u.limit > 0:
		// Every count that is let through is below the cap, and so exact.
		c.Min, c.Max, c.Cap = u.min, u.limit-1, min(u.limit, most)
	default:
		c.Min, c.Cap = u.min, min(max(u.decidedAt, 1), most)
	}
}

// countsRows reports whether an expression is COUNT(*), however it is spelled.
func countsRows(ctx *sql.Context, e sql.Expression) bool {
	c, ok := e.(*aggregation.Count)
	if !ok {
		return false
	} else if sqlexpr.CountsEveryRow(ctx, c) {
		return true
	}
	value, isConstant := constantValue(ctx, c.Child)
	return is.A[*expression.Star](c.Child) || (isConstant && value != nil)
}

var foldedAggregates = []string{"min", "max", "sum", "avg"}

// aggregate says what an aggregate counts. COUNT(*) counts the identities of a relation's rows.
func (f flattener) aggregate(e sql.Expression, rel *relation) (*count, error) {
	c := newCount("COUNT(*)", rel.identity)
	if c.isCount = countsRows(f.ctx, e); c.isCount {
		return c, nil
	}
	c.distinct = is.A[*aggregation.CountDistinct](e)
	name, isKnown := "count", c.distinct || is.A[*aggregation.Count](e)
	if function, ok := e.(sql.FunctionExpression); ok && !isKnown {
		name = strings.ToLower(function.FunctionName())
		isKnown = slices.Contains(foldedAggregates, name)
	}
	if !isKnown || slices.ContainsFunc(e.Children(), func(arg sql.Expression) bool { return is.A[*expression.DistinctExpression](arg) }) {
		return nil, standAside(hasKnownAggregates, "%s is not COUNT, MIN, MAX, SUM or AVG", e)
	}
	var err error
	if c.args, err = f.substituteAll(e.Children(), rel); err != nil {
		return nil, err
	}
	var texts []string
	isSimple := true
	for _, arg := range c.args {
		if err := f.checkType(arg); err != nil {
			return nil, err
		}
		texts, isSimple = append(texts, arg.String()), isSimple && f.soleAtom(arg) != nil
	}
	if c.Label = strings.Join(texts, ", "); c.distinct {
		c.of, c.Label = identity{values: c.args}, "DISTINCT "+c.Label
	}
	c.Label, c.isCount = strings.ToUpper(name)+"("+c.Label+")", name == "count"
	if c.isCount && isSimple {
		return c, nil
	}
	return c, f.fold(c, name)
}

// fold has an aggregate worked out from the count of each value of its arguments.
func (f flattener) fold(c *count, name string) error {
	c.Fold = &query.Fold{Name: name, Distinct: c.distinct}
	if f.readsSubquery(expression.Tuple(c.args)) {
		return standAside(hasKnownAggregates, "%s has a subquery", c.Label)
	}
	adds := c.Fold.Adds()
	if (name != "count" || c.distinct) && !adds {
		c.of = identity{}
		return nil
	}
	c.Cap = query.Uncapped
	if typ := c.args[0].Type(f.ctx); adds && !types.IsInteger(typ) && !types.IsDecimal(typ) && !types.IsFloat(typ) {
		return standAside(hasKnownAggregates, "%s is not of numbers", c.Label)
	}
	return f.checkSameInRow(c.args[0], c.of)
}
