package logical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// expression returns a bound expression in terms of columns.
func (t *translator) expression(e sql.Expression, s *scope) sql.Expression {
	if s.rollup != nil {
		if key := t.rolledUp(e, s); key != nil {
			return key
		}
	}
	switch e := e.(type) {
	case *expression.Literal:
		return e
	case *expression.GetField:
		return t.resolve(e, s)
	case *expression.ProcedureParam:
		return t.within(s, nil, t.statementParameter(e))
	case sqlexpr.Late:
		if e.Type(t.ctx) == types.Null {
			return e
		}
		return t.within(s, nil, t.statementParameter(e))
	case *expression.Alias:
		if known := s.byID[e.Id()]; known != nil && !known.isUnread && known.table == "" && known.name == e.Name() {
			return known.value
		}
		return t.item(e, s)
	case *plan.Subquery:
		return t.scalar(e, s)
	case *plan.ExistsSubquery:
		return t.subquery(e.Query, algebra.Exists, s)
	case *plan.InSubquery:
		return t.in(e, s)
	case sqlexpr.Grouping:
		abort.Check(sqlexpr.ErrGroupingWithoutRollup)
	case sql.Aggregation, *sqlexpr.WindowCall, *expression.MatchAgainst:
		abort.Check(unsupported(e))
	}
	t.query.Acts = t.query.Acts || sqlexpr.Acts(e)
	if len(e.Children()) == 0 {
		return e
	}
	children := t.expressions(e.Children(), s)
	if name, _ := sqlexpr.Operation(e); name == "in" && len(children) == 2 && hasRowSubquery(t.ctx, e) {
		return abort.Must(sqlexpr.Bind(t.ctx, name, append(children[:1:1], children[1].(expression.Tuple)...)...))
	} else if name == "<=>" {
		return t.nullSafeEquality(e, children, s)
	} else if sqlexpr.IsComparison(name) && hasRowSubquery(t.ctx, e) {
		return abort.Must(sqlexpr.Bind(t.ctx, name, children...))
	}
	return abort.Must(e.WithChildren(t.ctx, children...))
}

// nullSafeEquality returns a <=> with its translated operands. In MySQL a subquery of several columns and no rows equals nothing.
func (t *translator) nullSafeEquality(e sql.Expression, children []sql.Expression, s *scope) (equality sql.Expression) {
	if hasRowSubquery(t.ctx, e) {
		equality = abort.Must(sqlexpr.Bind(t.ctx, "<=>", children...))
	} else {
		equality = abort.Must(e.WithChildren(t.ctx, children...))
	}
	for _, operand := range e.Children() {
		if query, ok := operand.(*plan.Subquery); ok && types.NumColumns(query.Type(t.ctx)) > 1 {
			equality = expression.NewAnd(equality, t.subquery(query, algebra.Exists, s))
		}
	}
	return equality
}

// item translates a select item. One with a subquery is translated only once.
func (t *translator) item(alias *expression.Alias, s *scope) sql.Expression {
	if s.rollup != nil || !hasSubquery(alias) {
		return t.expression(alias.Child, s)
	}
	name := plan.AliasSubqueryString(t.ctx, alias)
	if s.items == nil {
		s.items = map[string]sql.Expression{}
	}
	if value := s.items[name]; value == nil || algebra.TraitsOf(value).IsVolatile {
		s.items[name] = t.expression(alias.Child, s)
	}
	return s.items[name]
}

func hasSubquery(e sql.Expression) bool {
	_, is := e.(*plan.Subquery)
	return is || slices.ContainsFunc(e.Children(), hasSubquery)
}

// hasRowSubquery reports whether one of go-mysql-server's comparisons has a subquery of several columns as an operand.
func hasRowSubquery(ctx *sql.Context, e sql.Expression) bool {
	_, isCall := e.(*sqlexpr.Call)
	_, operands := sqlexpr.Operation(e)
	return !isCall && slices.ContainsFunc(operands, func(operand sql.Expression) bool {
		_, isSubquery := operand.(*plan.Subquery)
		return isSubquery && types.NumColumns(operand.Type(ctx)) > 1
	})
}

func (t *translator) expressions(exprs []sql.Expression, s *scope) []sql.Expression {
	translated := make([]sql.Expression, len(exprs))
	for i, e := range exprs {
		translated[i] = t.expression(e, s)
	}
	return translated
}

// subquery returns the value of a subquery, with the type of a condition.
func (t *translator) subquery(bound *plan.Subquery, use algebra.Use, s *scope) *algebra.SubqueryValue {
	value, _ := t.subqueryWithOutputs(bound, use, s, nil)
	return value
}

// subqueryWithOutputs gives each output the collation in which it is compared with what IN seeks, if anything.
func (t *translator) subqueryWithOutputs(bound *plan.Subquery, use algebra.Use, s *scope, sought []sql.Expression) (*algebra.SubqueryValue, []sql.Expression) {
	t.subqueries++
	sub, inner := &algebra.Subquery{Number: t.subqueries, Use: use}, &scope{parent: s, frame: new(frame)}
	rel := t.result(bound.Query, inner)
	for i := 0; use != algebra.Exists && i < len(rel.outputs); i++ {
		output := rel.outputs[i]
		if len(sought) == len(rel.outputs) {
			output = t.yielding(output, sought[i])
		}
		sub.Outputs = append(sub.Outputs, t.computed(&rel, output, true))
	}
	sub.Input, sub.Parameters, sub.IsVolatile = rel.node, inner.frame.parameters, algebra.IsVolatile(rel.node)
	sub.IsForeign = algebra.HasTraits(rel.node, func(t *algebra.Traits) bool { return t.IsForeign })
	value := &algebra.SubqueryValue{Subquery: sub, Arguments: inner.frame.arguments, SQLType: types.Boolean, ExprType: expr.BooleanType}
	value.ExprType.Nullable = use == algebra.In
	return value, rel.outputs
}

// ranked returns a column of text with the coercibility of its expression, which a reference to it lacks.
func (t *translator) ranked(value sql.Expression) sql.Expression {
	if id := algebra.IDOf(value); id != 0 {
		if typ := t.query.Columns.Of(id).Type; typ.Kind == expr.Text && typ.Coercibility != expr.Implicit {
			return sqlexpr.CommonAs(typ).Convert(t.ctx, value)
		}
	}
	return value
}

// yielding returns text in another operand's collation if that prevails over its own. Each has its true coercibility.
func (t *translator) yielding(value, other sql.Expression) sql.Expression {
	own, otherType := t.compiled(t.ranked(value)).Typed.Type, t.compiled(t.ranked(other)).Typed.Type
	if !own.IsString() || !otherType.IsString() || own.Collation == otherType.Collation || own.Coercibility < otherType.Coercibility {
		return value
	} else if own.Coercibility == otherType.Coercibility {
		if common, err := sqlexpr.CommonOf(t.ctx, t.ranked(value), t.ranked(other)); err != nil || own.Coercibility <= expr.Implicit || common.Type().Collation != otherType.Collation {
			return value
		}
	}
	return sqlexpr.CommonAs(expr.TextType(own.Length, otherType.Collation, expr.Implicit)).Convert(t.ctx, value)
}

// scalar returns a subquery's value, or the row of them if it has several columns.
func (t *translator) scalar(bound *plan.Subquery, s *scope) sql.Expression {
	whole, outputs := t.subqueryWithOutputs(bound, algebra.Scalar, s, nil)
	values := make(expression.Tuple, len(outputs))
	for i, id := range whole.Outputs {
		value, field := *whole, t.query.Columns.Of(id).Field
		value.Output, value.SQLType = i, field.Type(t.ctx)
		value.ExprType = sqlexpr.TypeOf(value.SQLType)
		own := &t.compiled(t.ranked(outputs[i])).Typed.Type
		if value.ExprType.Nullable, value.ExprType.Held = true, own.Held; own.Kind == expr.Text {
			value.ExprType.Coercibility = min(own.Coercibility, expr.Coercible)
		}
		values[i] = &value
	}
	if len(values) == 1 {
		return values[0]
	}
	return values
}

func (t *translator) in(bound *plan.InSubquery, s *scope) sql.Expression {
	query, ok := bound.RightChild.(*plan.Subquery)
	if !ok {
		abort.Check(unsupported(bound))
	}
	left := t.expression(bound.LeftChild, s)
	sought, isRow := left.(expression.Tuple)
	if sought = slices.Clone(sought); !isRow {
		sought = expression.Tuple{left}
	}
	value, _ := t.subqueryWithOutputs(query, algebra.In, s, sought)
	if value.Sought = sought; len(sought) != len(value.Outputs) {
		abort.Check(sql.ErrInvalidOperandColumns.New(len(sought), len(value.Outputs)))
	}
	for i, id := range value.Outputs {
		// A reference to the output would lose its COLLATE.
		if t.query.Columns.Of(id).Type.Coercibility == expr.Explicit {
			sought[i] = t.yielding(sought[i], t.field(id))
		}
	}
	// A search for the operand evaluates it a second time.
	if len(sought) == 1 && !algebra.TraitsOf(left).IsVolatile {
		value.SoughtType = &t.compiled(sought[0]).Typed.Type
	}
	for i, id := range value.Outputs {
		// This reports a mix of collations now.
		abort.Must(sqlexpr.Bind(t.ctx, "=", sought[i], t.field(id)))
	}
	return value
}
