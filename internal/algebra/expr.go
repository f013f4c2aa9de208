package algebra

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// Expr is an expression over columns.
type Expr struct {
	// Bound is the tree that the optimizer reads, and Typed what is evaluated.
	Bound sql.Expression
	Typed *expr.Expr
	Traits
}

// Traits is what the optimizer and the operators need to know of an expression.
type Traits struct {
	Reads      Set
	Subqueries []*Subquery
	// IsVolatile says that it may give two values on the same row.
	IsVolatile bool
	// IsForeign says that go-mysql-server evaluates a part of it, which only one goroutine may do.
	IsForeign bool
}

// NewExpr returns the expression for a tree whose fields are columns.
func NewExpr(ctx *sql.Context, bound sql.Expression) (*Expr, error) {
	typed, err := sqlexpr.Translate(ctx, bound)
	return &Expr{bound, typed, TraitsOf(bound)}, err
}

// TraitsOf returns those of some trees together.
func TraitsOf(trees ...sql.Expression) (t Traits) {
	var ids []ID
	var visit func(e sql.Expression)
	visit = func(e sql.Expression) {
		switch e := e.(type) {
		case *expression.GetField:
			ids = append(ids, IDOf(e))
			return
		case *expression.Literal, *sqlexpr.Slot:
			return
		case *SubqueryValue:
			t.IsVolatile, t.IsForeign = t.IsVolatile || e.IsVolatile, t.IsForeign || e.IsForeign
			t.Subqueries = append(t.Subqueries, e.Subquery)
		case expression.Tuple, sqlexpr.Transparent, *sqlexpr.Aggregate, *expression.DistinctExpression:
		default:
			if !sqlexpr.IsNative(e) {
				t.IsVolatile, t.IsForeign = t.IsVolatile || sqlexpr.IsVolatile(e), true
			}
		}
		for _, child := range e.Children() {
			visit(child)
		}
	}
	for _, tree := range trees {
		visit(tree)
	}
	t.Reads = SetOf(ids...)
	return t
}

// Column returns the column that the expression is, or 0.
func (e *Expr) Column() ID { return IDOf(e.Bound) }

// As returns the expression with its values converted.
func (e *Expr) As(converted *expr.Expr) *Expr {
	if converted == e.Typed {
		return e
	}
	return &Expr{convertedTree{e.Bound}, converted, e.Traits}
}

// convertedTree shows the tree of a converted expression, and hides that it may be a column.
type convertedTree struct{ sql.Expression }

func (e *Expr) String() string { return e.Bound.String() }

// ReadsOf returns the columns that some expressions read.
func ReadsOf(exprs []*Expr) (reads Set) {
	for _, e := range exprs {
		reads = reads.Union(e.Reads)
	}
	return reads
}

// Substitute returns a tree in which some columns are replaced. replacement returns nil for one that stays.
func Substitute(ctx *sql.Context, tree sql.Expression, replacement func(ID) sql.Expression) (sql.Expression, error) {
	changed, err := substitute(ctx, tree, replacement)
	if changed == nil {
		return tree, err
	}
	return changed, err
}

func substitute(ctx *sql.Context, tree sql.Expression, replacement func(ID) sql.Expression) (sql.Expression, error) {
	if id := IDOf(tree); id != 0 {
		return replacement(id), nil
	}
	children, isChanged := slices.Clone(tree.Children()), false
	for i, child := range children {
		changed, err := substitute(ctx, child, replacement)
		if err != nil {
			return nil, err
		} else if changed != nil {
			children[i], isChanged = changed, true
		}
	}
	if !isChanged {
		return nil, nil
	}
	return tree.WithChildren(ctx, children...)
}

// AreSame reports whether two trees compute the same from the same columns.
func AreSame(a, b sql.Expression) bool {
	if IDOf(a) != 0 || IDOf(b) != 0 {
		return IDOf(a) == IDOf(b)
	}
	if !slices.EqualFunc(a.Children(), b.Children(), AreSame) {
		return false
	}
	// Their fields may go by different names.
	if call, ok := a.(*sqlexpr.Call); ok {
		other, ok := b.(*sqlexpr.Call)
		return ok && call.Operator() == other.Operator() && sqlexpr.AreAlike(sqlexpr.TypeOf(a.Type(nil)), sqlexpr.TypeOf(b.Type(nil)))
	}
	// The literals 1 and 1e0 print alike.
	if literal, ok := a.(*expression.Literal); ok {
		other, ok := b.(*expression.Literal)
		return ok && sqlexpr.AreAlike(sqlexpr.TypeOf(literal.Typ), sqlexpr.TypeOf(other.Typ)) && a.String() == b.String()
	}
	return a.String() == b.String()
}
