package optimizer

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/query"
)

// volatileFunctions give a new answer or have an effect at each call. The clock
// functions are not among them: they keep one value for a whole statement.
var volatileFunctions = []string{
	"benchmark", "get_lock", "is_free_lock", "is_used_lock", "last_insert_id", "load_file", "rand",
	"random_bytes", "release_all_locks", "release_lock", "sleep", "sysdate", "uuid", "uuid_short",
}

// checkRepeatable makes sure that a node of an expression may be evaluated any number of times, at any point.
func checkRepeatable(e sql.Expression) error {
	switch e := e.(type) {
	case *plan.Subquery:
		return standAside(isRepeatable, "a condition or column has a subquery")
	case sql.Aggregation, sql.WindowAggregation, *expression.MatchAgainst, *expression.Star:
		return standAside(isValid, "%s cannot be evaluated on a row", e)
	case *expression.ProcedureParam, *expression.BindVar:
		return standAside(isSelfContained, "%s has no value yet", e)
	case sql.FunctionExpression:
		if slices.Contains(volatileFunctions, strings.ToLower(e.FunctionName())) {
			return standAside(isRepeatable, "%s is volatile", e)
		}
	}
	return nil
}

func isConstant(e sql.Expression) bool {
	if _, isField := e.(*expression.GetField); isField || checkRepeatable(e) != nil {
		return false
	}
	return !slices.ContainsFunc(e.Children(), func(child sql.Expression) bool { return !isConstant(child) })
}

// constantValue evaluates an expression that is the same for every row of the statement.
func constantValue(ctx *sql.Context, e sql.Expression) (value any, ok bool) {
	if !isConstant(e) {
		return nil, false
	}
	value, err := e.Eval(ctx, nil)
	return value, err == nil
}

// conjuncts splits a condition at AND, and an equality of rows into equalities of their parts.
func conjuncts(e sql.Expression) []sql.Expression {
	switch e := e.(type) {
	case nil:
		return nil
	case *expression.And:
		return append(conjuncts(e.LeftChild), conjuncts(e.RightChild)...)
	case *expression.Equals:
		left, _ := e.Left().(expression.Tuple)
		right, _ := e.Right().(expression.Tuple)
		if len(left) == 0 || len(left) != len(right) {
			break
		}
		var parts []sql.Expression
		for i := range left {
			parts = append(parts, conjuncts(expression.NewEquals(left[i], right[i]))...)
		}
		return parts
	}
	return []sql.Expression{e}
}

func unwrap(e sql.Expression) sql.Expression {
	for alias, ok := e.(*expression.Alias); ok; alias, ok = e.(*expression.Alias) {
		e = alias.Child
	}
	return e
}

// idOf returns the id by which the nodes above refer to a projected expression, or 0.
func idOf(e sql.Expression) sql.ColumnId {
	if named, ok := e.(sql.IdExpression); ok {
		return named.Id()
	}
	return 0
}

// sameExpression reports whether two expressions over slots are written alike.
func sameExpression(a, b sql.Expression) bool {
	sameSlot := func(a, b *expression.GetField) bool { return a.Index() == b.Index() }
	fieldA, isFieldA := a.(*expression.GetField)
	fieldB, isFieldB := b.(*expression.GetField)
	if isFieldA || isFieldB {
		return isFieldA && isFieldB && sameSlot(fieldA, fieldB)
	}
	return slices.EqualFunc(query.Fields(a), query.Fields(b), sameSlot) && a.String() == b.String()
}

// references is the columns that a node reads from its child.
type references struct {
	ids sql.ColSet
	// names covers go-mysql-server's habit of falling back on a name where ids do not match.
	names []string
}

func expressionsOf(nodes ...sql.Node) (exprs []sql.Expression) {
	for _, n := range nodes {
		if node, ok := n.(sql.Expressioner); ok {
			exprs = append(exprs, node.Expressions()...)
		}
	}
	return exprs
}

func referencesOf(exprs []sql.Expression) *references {
	refs := &references{}
	for _, e := range exprs {
		refs.add(e)
	}
	return refs
}

func (r *references) add(e sql.Expression) {
	switch e := e.(type) {
	case *expression.GetField:
		r.ids.Add(e.Id())
		r.names = append(r.names, strings.ToLower(e.String()))
	case *plan.Subquery:
		r.ids = r.ids.Union(e.Correlated())
	}
	for _, child := range e.Children() {
		r.add(child)
	}
}

func (r *references) includes(id sql.ColumnId, col *sql.Column) bool {
	return r.ids.Contains(id) || slices.Contains(r.names, strings.ToLower(strings.TrimPrefix(col.Source+"."+col.Name, ".")))
}
