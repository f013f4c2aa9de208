package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// correctInSubqueries comes after validation, which knows only the stock expression.
func correctInSubqueries(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.NodeWithOpaque(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch n.(type) {
		case *plan.Filter, *plan.JoinNode, *plan.Having, *plan.Project, *plan.GroupBy, *plan.Window, *plan.Sort, *plan.UpdateSource:
			return replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
				if subquery, ok := e.(*plan.Subquery); ok {
					if query, same, err := correctInSubqueries(ctx, subquery.Query); !same && err == nil {
						return subquery.WithQuery(query)
					}
				}
				return correctInSubquery(ctx, e)
			})
		}
		return n, transform.SameTree, nil
	})
}

// correctInSubquery replaces IN (SELECT ...), which converts each side to the other's
// type, and so loses fractions and collations.
func correctInSubquery(ctx *sql.Context, e sql.Expression) sql.Expression {
	stock, ok := e.(*plan.InSubquery)
	if !ok {
		return nil
	}
	subquery, ok := stock.RightChild.(*plan.Subquery)
	if !ok {
		return nil
	}
	left, right := partsOf(stock.LeftChild), OutputsOf(ctx, subquery.Query)
	if len(left) != len(right) {
		return nil
	}
	in := &inSubquery{InSubquery: stock}
	for i := range left {
		leftKey, rightKey, err := sqlexpr.NewKeys(ctx, left[i], right[i])
		if err != nil {
			return nil
		}
		in.left, in.right = append(in.left, leftKey), append(in.right, rightKey)
	}
	return in
}

func partsOf(e sql.Expression) []sql.Expression {
	if tuple, ok := e.(expression.Tuple); ok {
		return tuple
	}
	return []sql.Expression{e}
}

type inSubquery struct {
	*plan.InSubquery
	left, right []sqlexpr.Key
	// rows is kept if the subquery gives the same every time.
	rows *keyedRows
}

// keyedRows holds rows as a key for each value, which is empty for NULL.
type keyedRows struct {
	whole     map[string]bool
	all, some [][]string
}

// Children shows no row value, since an enclosing query's validation allows those only to stock expressions.
func (in *inSubquery) Children() []sql.Expression {
	return append([]sql.Expression{plan.NewExistsSubquery(in.RightChild.(*plan.Subquery))}, partsOf(in.LeftChild)...)
}

func (in *inSubquery) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	stock := *in.InSubquery
	stock.RightChild, stock.LeftChild = children[0].Children()[0], children[1]
	if len(children) > 2 {
		stock.LeftChild = expression.Tuple(children[1:])
	}
	return &inSubquery{InSubquery: &stock, left: in.left, right: in.right}, nil
}

// Dispose comes when the subquery forgets its rows too.
func (in *inSubquery) Dispose(ctx *sql.Context) {
	in.rows = nil
	in.InSubquery.Dispose(ctx)
}

func keysOf(ctx *sql.Context, sides []sqlexpr.Key, value any) (keys []string, err error) {
	values, isTuple := value.([]any)
	if !isTuple {
		values = []any{value}
	}
	keys = make([]string, len(sides))
	for i, value := range values[max(len(values)-len(sides), 0):] {
		if value != nil {
			key, err := sides[i].Append(ctx, nil, value)
			if err != nil {
				return nil, err
			}
			keys[i] = string(key)
		}
	}
	return keys, nil
}

func (in *inSubquery) read(ctx *sql.Context, row sql.Row) (*keyedRows, error) {
	if in.rows != nil {
		return in.rows, nil
	}
	subquery := in.RightChild.(*plan.Subquery)
	values, err := subquery.EvalMultiple(ctx, row)
	if err != nil {
		return nil, err
	}
	rows := &keyedRows{whole: map[string]bool{}}
	for _, value := range values {
		keys, err := keysOf(ctx, in.right, value)
		if err != nil {
			return nil, err
		}
		if rows.all = append(rows.all, keys); slices.Contains(keys, "") {
			rows.some = append(rows.some, keys)
		} else {
			rows.whole[strings.Join(keys, "")] = true
		}
	}
	if subquery.CanCacheResults() {
		in.rows = rows
	}
	return rows, nil
}

func (in *inSubquery) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := in.LeftChild.Eval(ctx, row)
	if err != nil {
		return nil, err
	}
	want, err := keysOf(ctx, in.left, value)
	if err != nil {
		return nil, err
	}
	rows, err := in.read(ctx, row)
	if err != nil {
		return nil, err
	}
	doubtful := rows.some
	if slices.Contains(want, "") {
		doubtful = rows.all
	} else if rows.whole[strings.Join(want, "")] {
		return true, nil
	}
	for _, keys := range doubtful {
		if slices.EqualFunc(keys, want, func(a, b string) bool { return a == b || a == "" || b == "" }) {
			return nil, nil
		}
	}
	return false, nil
}
