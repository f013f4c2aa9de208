package compile

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// In MySQL a column of a derived table, a view, a subquery or an aggregate has the coercibility of its expression.
// So a literal yields to a stored column's collation through any of them. The binder's references carry only a
// collation. A statement that it refuses for a mix of collations is bound again with such calls left unsettled,
// and [propagateTypes] then gives every operand its true coercibility.

type postponesMixes struct{}

// postponingMixes returns a context in which a call that mixes collations is bound as [unsettled].
func postponingMixes(ctx *sql.Context) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, postponesMixes{}, true))
}

// bindCall is [sqlexpr.Bind] for the binder.
func bindCall(ctx *sql.Context, name string, args []sql.Expression) (sql.Expression, error) {
	call, err := sqlexpr.Bind(ctx, name, args...)
	if expr.IsCollationMix(err) && ctx.Value(postponesMixes{}) != nil && slices.ContainsFunc(args, readsRow) {
		return unsettled{name, args}, nil
	}
	return call, err
}

func readsRow(e sql.Expression) bool { return !sqlexpr.IsConstant(e) }

// unsettled is a call that cannot be bound until the coercibility of its operands is known. Its type is a stand-in.
type unsettled struct {
	name string
	args []sql.Expression
}

func (unsettled) Resolved() bool               { return true }
func (unsettled) Type(*sql.Context) sql.Type   { return types.Boolean }
func (unsettled) IsNullable(*sql.Context) bool { return true }
func (u unsettled) String() string             { return sqlexpr.CallText(u.name, u.args) }
func (u unsettled) Children() []sql.Expression { return u.args }

func (u unsettled) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return unsettled{u.name, children}, nil
}

func (u unsettled) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	call, err := sqlexpr.Bind(ctx, u.name, u.args...)
	if err != nil {
		return nil, err
	}
	return call.Eval(ctx, row)
}

// textColumns has the types of the text that a statement computes, for the references to it.
// Its methods do nothing on nil, which serves a statement whose text all has one collation.
type textColumns struct {
	// derived has the columns of derived tables and views, and computed those of aliases, aggregates and window functions.
	derived, computed map[sql.ColumnId]expr.Type
	// anchors has the first arm of each recursive table.
	anchors map[string]*plan.RecursiveCte
	// recursive has the columns of those tables within their own queries, by name, since their ids are no node's.
	recursive map[[2]string]expr.Type
}

func newTextColumns(recursions []*plan.RecursiveCte) *textColumns {
	t := &textColumns{map[sql.ColumnId]expr.Type{}, map[sql.ColumnId]expr.Type{}, map[string]*plan.RecursiveCte{}, map[[2]string]expr.Type{}}
	for _, n := range recursions {
		t.anchors[strings.ToLower(n.Name())] = n
	}
	return t
}

func nameKey(table, column string) [2]string {
	return [2]string{strings.ToLower(table), strings.ToLower(column)}
}

// record notes the columns that a node defines.
func (t *textColumns) record(ctx *sql.Context, n sql.Node) {
	if t == nil {
		return
	}
	switch n := n.(type) {
	case *plan.SubqueryAlias, *plan.ValueDerivedTable:
		first, _ := n.(plan.TableIdNode).Columns().Next(1)
		for i, e := range t.outputs(ctx, n) {
			if typ, ok := textTypeOf(ctx, e); ok && first != 0 {
				t.derived[first+sql.ColumnId(i)] = typ
			}
		}
	case *plan.RecursiveTable:
		t.recordRecursive(ctx, n.Name(), n)
	case *plan.TableAlias:
		if table, ok := n.Child.(*plan.RecursiveTable); ok {
			t.recordRecursive(ctx, n.Name(), table)
		}
	case *plan.RecursiveCte:
		clear(t.recursive)
	case sql.Projector:
		for _, e := range n.ProjectedExprs() {
			if named, ok := e.(sql.IdExpression); ok && named.Id() != 0 && !is.A[*expression.GetField](e) {
				if typ, ok := textTypeOf(ctx, t.operand(ctx, Unaliased(e))); ok {
					t.computed[named.Id()] = typ
				}
			}
		}
	}
}

func (t *textColumns) recordRecursive(ctx *sql.Context, alias string, table *plan.RecursiveTable) {
	if cte := t.anchors[strings.ToLower(table.Name())]; cte != nil {
		outputs := t.outputs(ctx, cte)
		for i, col := range table.Schema(ctx)[:len(outputs)] {
			if typ, ok := textTypeOf(ctx, outputs[i]); ok {
				t.recursive[nameKey(alias, col.Name)] = typ
			}
		}
	}
}

// textTypeOf returns an expression's type, if that is text.
func textTypeOf(ctx *sql.Context, e sql.Expression) (expr.Type, bool) {
	var typ expr.Type
	switch e := e.(type) {
	case *sqlexpr.Aggregate:
		typ = e.ResultType()
	case *sqlexpr.WindowCall:
		typ = e.ResultType()
	default:
		// Any error comes again when the expression is planned.
		if typed, err := sqlexpr.Translate(ctx, e); err == nil {
			typ = typed.Type
		}
	}
	return typ, typ.Kind == expr.Text
}

// outputs returns expressions with the true types of a query's columns.
func (t *textColumns) outputs(ctx *sql.Context, n sql.Node) []sql.Expression {
	if t == nil {
		return OutputsOf(ctx, n)
	}
	switch n := n.(type) {
	case *plan.SubqueryAlias, *plan.RecursiveCte, *plan.Sort, *plan.Limit, *plan.Offset, *plan.Distinct, *plan.Having:
		return t.outputs(ctx, n.Children()[0])
	case *plan.SetOp:
		return merged(ctx, t.outputs(ctx, n.Left()), t.outputs(ctx, n.Right()))
	case *plan.ValueDerivedTable:
		return merged(ctx, n.ExpressionTuples...)
	}
	outputs := slices.Clone(OutputsOf(ctx, n))
	for i, e := range outputs {
		outputs[i] = t.operand(ctx, Unaliased(e))
	}
	return outputs
}

// merged returns the first row in the types that hold the values of all.
func merged(ctx *sql.Context, rows ...[]sql.Expression) []sql.Expression {
	outputs, column := slices.Clone(rows[0]), make([]sql.Expression, len(rows))
	for k := range outputs {
		for i, row := range rows {
			column[i] = row[min(k, len(row)-1)]
		}
		if common, err := sqlexpr.CommonOf(ctx, column...); err == nil {
			outputs[k] = common.Convert(ctx, outputs[k])
		}
	}
	return outputs
}

// operand returns a reference or a subquery in its true collation and coercibility, and any other expression as it is.
func (t *textColumns) operand(ctx *sql.Context, e sql.Expression) sql.Expression {
	var typ expr.Type
	switch e := e.(type) {
	case *expression.GetField:
		// The binder may give a table's column the id of an alias with the same name.
		if typ = t.derived[e.Id()]; typ.Kind != expr.Text && e.Table() == "" {
			typ = t.computed[e.Id()]
		} else if typ.Kind != expr.Text {
			typ = t.recursive[nameKey(e.Table(), e.Name())]
		}
	case *plan.Subquery:
		if outputs := t.outputs(ctx, e.Query); len(outputs) == 1 {
			typ, _ = textTypeOf(ctx, outputs[0])
		}
	}
	if typ.Kind != expr.Text {
		return e
	} else if seen, isText := textTypeOf(ctx, e); !isText || seen.Collation == typ.Collation && seen.Coercibility == typ.Coercibility {
		return e
	}
	return sqlexpr.CommonAs(typ).Convert(ctx, e)
}

// settle returns a call whose operands have their true coercibility, or nil if there is no change.
func (t *textColumns) settle(ctx *sql.Context, e sql.Expression) (_ sql.Expression, err error) {
	if t == nil || sqlexpr.Unconverted(e) != nil {
		return nil, nil
	}
	operands, changed := slices.Clone(e.Children()), false
	count := len(operands)
	switch e := e.(type) {
	case *plan.InSubquery:
		count = 1
	case *sqlexpr.WindowCall:
		count = len(e.Args)
	case *sqlexpr.Call, *expression.Equals, *sqlexpr.Aggregate, expression.Tuple, unsettled:
	default:
		return nil, nil
	}
	for i, operand := range operands[:count] {
		operands[i] = t.operand(ctx, operand)
		changed = changed || sqlexpr.Unconverted(operand) == nil && sqlexpr.Unconverted(operands[i]) != nil
	}
	if call, ok := e.(unsettled); ok {
		return sqlexpr.Bind(ctx, call.name, operands...)
	} else if !changed {
		return nil, nil
	} else if e, err = e.WithChildren(ctx, operands...); err == nil && is.A[*sqlexpr.Call](e) {
		_, err = sqlexpr.Translate(ctx, e)
	}
	return e, err
}
