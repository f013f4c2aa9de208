// Package logical translates go-mysql-server's bound tree into a logical plan.
//
// It goes by the binder's column ids, and gives each column a new one. A select list is no node of the plan: its
// expressions are put in place of the references to them, so that they are evaluated where they are needed, and a
// derived table that only joins and filters becomes part of the query around it.
package logical

import (
	"errors"
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// ErrUnsupported says that a tree has a part for which there is no operator.
var ErrUnsupported = errors.New("no operator runs this")

// translator translates one statement. Its methods end at an error through package abort.
type translator struct {
	ctx   *sql.Context
	query *algebra.Query
	// subqueries counts them.
	subqueries int
	// shared has the derived tables that may be read again, and recursions the recursive ones that are being translated.
	shared     map[sharedName]*algebra.SharedSource
	recursions []*algebra.Previous
}

func unsupported(what fmt.Stringer) error { return fmt.Errorf("%w: %s", ErrUnsupported, what) }

// relation is a translated node. Its outputs and its order are yet to be evaluated.
type relation struct {
	node    algebra.Node
	outputs []sql.Expression
	order   []sortKey
	// windowOrder is the order in which MySQL leaves the rows of a window. Applications rely on it with LIMIT.
	windowOrder []sortKey
	// isGrouped says that MySQL would have to store its rows before another query could read them.
	isGrouped bool
}

type sortKey struct {
	value      sql.Expression
	descending bool
}

// Translate returns the logical plan of a query. A field that belongs to none of its tables becomes a parameter.
func Translate(ctx *sql.Context, root sql.Node) (_ *algebra.Query, err error) {
	defer abort.Recover(&err)
	t := &translator{ctx: ctx, query: &algebra.Query{Columns: new(algebra.Columns)}}
	rel := t.sorted(t.result(root, &scope{}))
	t.query.Root = rel.node
	for _, output := range rel.outputs {
		t.query.Outputs = append(t.query.Outputs, t.compiled(output))
	}
	return t.query, nil
}

// result translates a query whose select list is evaluated once for each of its rows, and by nothing else.
func (t *translator) result(n sql.Node, s *scope) relation {
	switch n := n.(type) {
	case *plan.Limit:
		return t.limit(n, s, t.result)
	case *plan.Project:
		return t.project(n, s, false)
	}
	return t.node(n, s)
}

func (t *translator) node(n sql.Node, s *scope) relation {
	abort.Check(t.ctx.Err())
	switch n := n.(type) {
	case *plan.Project:
		return t.project(n, s, true)
	case *plan.Filter:
		return t.filter(t.node(n.Child, s), n.Expression, s)
	case *plan.Having:
		return t.filter(t.node(n.Child, s), n.Cond, s)
	case *plan.JoinNode:
		return t.join(n, s)
	case *plan.GroupBy:
		return t.group(n, s)
	case *plan.Window:
		return t.windows(n, s)
	case *plan.Sort:
		return t.sort(n, s)
	case *plan.Distinct:
		return t.distinct(t.node(n.Child, s))
	case *plan.Limit, *plan.Offset:
		return t.limit(n, s, t.node)
	case *operators.FoundRows:
		return t.foundRows(n, s)
	case *plan.SetOp:
		return t.setOperation(n, s)
	case *plan.RecursiveCte:
		return t.recursion(n, s)
	}
	return t.table(n, s)
}

func (t *translator) filter(rel relation, condition sql.Expression, s *scope) relation {
	rel.node = &algebra.Filter{Input: rel.node, Conditions: t.conditions(condition, s)}
	return rel
}

func (t *translator) conditions(condition sql.Expression, s *scope) (conjuncts []*algebra.Expr) {
	if condition == nil {
		return nil
	}
	condition = t.expression(condition, s)
	name, parts := sqlexpr.Operation(condition)
	if name != "and" {
		parts = []sql.Expression{condition}
	}
	for _, part := range parts {
		conjuncts = append(conjuncts, t.compiled(part))
	}
	return conjuncts
}

func (t *translator) compiled(e sql.Expression) *algebra.Expr {
	return abort.Must(algebra.NewExpr(t.ctx, e))
}
