package logical

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// scope has what the fields of one query block stand for.
type scope struct {
	parent   *scope
	bindings []*binding
	byID     map[sql.ColumnId]*binding
	// items has the select items that have been translated, so that ORDER BY finds the same subqueries in them.
	items map[string]sql.Expression
	// frame is set in the outermost scope of a subquery.
	frame *frame
	// rollup is set once the block has been grouped WITH ROLLUP.
	rollup *rollup
}

// binding is a table's column, an alias, an aggregate or a window function.
type binding struct {
	id          sql.ColumnId
	table, name string
	value       sql.Expression
	// isStored says that the binder knows its true type.
	isStored bool
	// isUnread says that a threshold operator leaves it NULL, since no field above refers to it.
	isUnread bool
}

// frame collects what a subquery reads of the queries around it.
type frame struct {
	parameters []algebra.ID
	arguments  []sql.Expression
}

func (s *scope) bind(b *binding) {
	if s.bindings = append(s.bindings, b); b.id == 0 {
		return
	} else if s.byID == nil {
		s.byID = map[sql.ColumnId]*binding{}
	}
	s.byID[b.id] = b
}

func (b *binding) isNamed(field *expression.GetField) bool {
	return strings.EqualFold(b.name, field.Name()) && (field.Table() == "" || strings.EqualFold(b.table, field.Table()))
}

// find returns a field's binding and its scope, or nil. The binder finds ids by text, and so may give a column that of an
// alias with the same name. It gives the columns of a recursive table ids that no node has. So names decide what ids leave open.
func (s *scope) find(field *expression.GetField) (byID *binding, home *scope) {
	for home = s; home != nil; home = home.parent {
		if byID = home.byID[field.Id()]; byID != nil {
			break
		}
	}
	if byID != nil && (field.Table() == "" || byID.isNamed(field)) {
		return byID, home
	}
	for named := s; named != nil; named = named.parent {
		// An alias comes before a table's column.
		at := slices.IndexFunc(named.bindings, func(b *binding) bool { return b.table == "" && b.isNamed(field) })
		if at < 0 {
			at = slices.IndexFunc(named.bindings, func(b *binding) bool { return b.isNamed(field) })
		}
		if at >= 0 {
			return named.bindings[at], named
		}
	}
	return byID, home
}

// resolve returns what a field stands for.
func (t *translator) resolve(field *expression.GetField, s *scope) sql.Expression {
	b, home := s.find(field)
	if b == nil {
		return t.within(s, nil, t.statementParameter(field))
	}
	value := b.value
	if id := algebra.IDOf(value); id != 0 {
		value = t.reference(field, id, b.isStored)
	}
	return t.within(s, home, value)
}

// reference keeps a field's own name and type where it can, since an operator may treat a column by those.
func (t *translator) reference(field *expression.GetField, id algebra.ID, isStored bool) sql.Expression {
	col := t.query.Columns.Of(id)
	typ := field.Type(t.ctx)
	if !isStored && col.Type.Kind != expr.Null && !sqlexpr.AreAlike(sqlexpr.TypeOf(typ), sqlexpr.TypeOf(col.Field.Type(t.ctx))) {
		typ = col.Field.Type(t.ctx)
	}
	return expression.NewGetFieldWithTable(int(id), int(field.TableId()), typ, field.Database(), field.Table(), field.Name(), col.Type.Nullable)
}

// statementParameter returns the column for a field of an enclosing statement, or for a trigger's variable.
func (t *translator) statementParameter(value sql.Expression) sql.Expression {
	q := t.query
	field, isField := value.(*expression.GetField)
	if !isField {
		field = expression.NewGetField(0, value.Type(t.ctx), value.String(), true)
	}
	at := slices.IndexFunc(q.Arguments, func(known sql.Expression) bool {
		other, ok := known.(*expression.GetField)
		return ok == isField && (!ok || other.Id() == field.Id()) && strings.EqualFold(known.String(), value.String())
	})
	if at < 0 {
		typ := sqlexpr.TypeOf(field.Type(t.ctx))
		typ.Nullable = true
		at, q.Arguments, q.Parameters = len(q.Arguments), append(q.Arguments, value), append(q.Parameters, q.Columns.Add(field, typ))
	}
	return t.reference(field, q.Parameters[at], true)
}

// within returns a value of an enclosing scope as an inner one sees it. Each subquery between the two gets parameters for its columns.
func (t *translator) within(inner, home *scope, value sql.Expression) sql.Expression {
	if inner == home {
		return value
	}
	value = t.within(inner.parent, home, value)
	f := inner.frame
	if f == nil {
		return value
	}
	parameter := func(id algebra.ID) algebra.ID {
		at := slices.IndexFunc(f.arguments, func(known sql.Expression) bool { return algebra.IDOf(known) == id })
		if col := t.query.Columns.Of(id); at < 0 {
			at, f.arguments, f.parameters = len(f.arguments), append(f.arguments, t.field(id)), append(f.parameters, t.query.Columns.Add(col.Field, col.Type))
		}
		return f.parameters[at]
	}
	if field, ok := value.(*expression.GetField); ok {
		return field.WithIndex(int(parameter(algebra.IDOf(field))))
	}
	return abort.Must(algebra.Substitute(t.ctx, value, func(id algebra.ID) sql.Expression { return t.field(parameter(id)) }))
}

func (t *translator) field(id algebra.ID) sql.Expression {
	field := t.query.Columns.Of(id).Field
	return t.reference(field, id, true)
}

func (t *translator) fields(ids []algebra.ID) []sql.Expression {
	fields := make([]sql.Expression, len(ids))
	for i, id := range ids {
		fields[i] = t.field(id)
	}
	return fields
}

// newColumn returns one that can hold an expression's values. A quotient loses the digits that it does not show, unless it keepsDigits.
func (t *translator) newColumn(e *algebra.Expr, name string, keepsDigits bool) algebra.ID {
	typ, sqlType := e.Typed.Type, e.Bound.Type(t.ctx)
	if !keepsDigits {
		typ.Held = min(typ.Held, typ.Scale)
	}
	if !sqlexpr.AreAlike(sqlexpr.TypeOf(sqlType), typ) {
		sqlType = sqlexpr.SQLType(&typ)
	}
	typ.Nullable = true
	return t.query.Columns.AddNamed(name, sqlType, typ)
}

// computed returns a column with an expression's values, which it adds to a relation unless that has it.
func (t *translator) computed(rel *relation, value sql.Expression, keepsDigits bool) algebra.ID {
	if id := algebra.IDOf(value); id != 0 && algebra.Provides(rel.node).Has(id) {
		// AVG and SUM hold more places than a reference to them shows.
		if typ := &t.query.Columns.Of(id).Type; keepsDigits || typ.Held <= typ.Scale {
			return id
		}
	}
	return t.stored(rel, value, keepsDigits)
}

// stored is computed for a column that must be a new one.
func (t *translator) stored(rel *relation, value sql.Expression, keepsDigits bool) algebra.ID {
	e := t.compiled(value)
	id := t.newColumn(e, nameOf(value), keepsDigits)
	if last, ok := rel.node.(*algebra.Compute); ok && !e.Reads.Meets(algebra.SetOf(last.Columns...)) {
		rel.node = &algebra.Compute{Input: last.Input, Columns: append(slices.Clip(last.Columns), id), Exprs: append(slices.Clip(last.Exprs), e)}
	} else {
		rel.node = &algebra.Compute{Input: rel.node, Columns: []algebra.ID{id}, Exprs: []*algebra.Expr{e}}
	}
	return id
}

// nameOf returns what EXPLAIN calls the column that has an expression's values.
func nameOf(value sql.Expression) string {
	const longest = 60
	if isLarge(value) {
		return "(...)"
	} else if name := value.String(); len(name) <= longest {
		return name
	}
	return strings.ToValidUTF8(value.String()[:longest], "") + "..."
}

// isLarge reports whether an expression is too large to be repeated wherever it is referred to.
func isLarge(e sql.Expression) bool {
	left := 64
	var exceeds func(e sql.Expression) bool
	exceeds = func(e sql.Expression) bool {
		left--
		return left < 0 || slices.ContainsFunc(e.Children(), exceeds)
	}
	return exceeds(e)
}
