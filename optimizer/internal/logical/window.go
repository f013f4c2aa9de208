package logical

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// windowed is a query's windows while they are translated. Each has a node, which gets its input last.
type windowed struct {
	*translator
	rel   relation
	scope *scope
	nodes []*algebra.Window
	// values has the expressions that have been given columns.
	values  []sql.Expression
	columns []algebra.ID
}

func (t *translator) windows(n *plan.Window, s *scope) relation {
	w := &windowed{translator: t, rel: t.node(n.Child, s), scope: s}
	for _, e := range n.SelectExprs {
		if call, ok := e.(*sqlexpr.WindowCall); ok {
			s.bind(&binding{id: call.Id(), name: call.String(), value: t.field(w.add(call))})
		} else if _, isField := e.(*expression.GetField); !isField {
			abort.Check(unsupported(e))
		}
	}
	for _, node := range w.nodes {
		node.Input, w.rel.node = w.rel.node, node
	}
	rel := relation{node: w.rel.node, isGrouped: true}
	if len(w.nodes) == 1 && len(w.nodes[0].Partition) == 0 {
		for _, key := range w.nodes[0].Order {
			rel.windowOrder = append(rel.windowOrder, sortKey{t.field(key.Column), key.Descending})
		}
	}
	return rel
}

// column returns one with a translated expression's values. Equal expressions have the same, so that their windows are one.
func (w *windowed) column(value sql.Expression) algebra.ID {
	at := indexOf(w.values, value)
	if at < 0 {
		at, w.values, w.columns = len(w.values), append(w.values, value), append(w.columns, w.computed(&w.rel, value, false))
	}
	return w.columns[at]
}

func (w *windowed) add(bound *sqlexpr.WindowCall) algebra.ID {
	definition, node := bound.Window(), new(algebra.Window)
	for _, e := range definition.PartitionBy {
		node.Partition = append(node.Partition, w.column(w.expression(e, w.scope)))
	}
	for _, key := range w.sortKeys(definition.OrderBy, w.scope) {
		node.Order = append(node.Order, algebra.SortKey{Column: w.column(key.value), Descending: key.descending})
	}
	call := w.call(abort.Must(sqlexpr.BindWindowCall(w.ctx, bound.Name, "", w.expressions(bound.Args, w.scope))))
	call.Start, call.End = w.frame(definition.Frame, node.Order)
	call.Reads = call.Reads.With(call.Value, call.Default, call.Start.Key, call.Start.At, call.End.Key, call.End.At)
	at := slices.IndexFunc(w.nodes, func(known *algebra.Window) bool {
		return slices.Equal(known.Partition, node.Partition) && slices.Equal(known.Order, node.Order)
	})
	if at < 0 {
		at, w.nodes = len(w.nodes), append(w.nodes, node)
	}
	w.nodes[at].Calls = append(w.nodes[at].Calls, call)
	return call.Column
}

func (w *windowed) call(bound *sqlexpr.WindowCall) algebra.WindowCall {
	call, args, typ := algebra.WindowCall{Name: bound.Name, Text: strings.TrimSuffix(bound.String(), " OVER "), N: 1}, bound.Args, bound.ResultType()
	switch {
	case bound.IsAggregate():
		for i, arg := range args {
			// A column would not keep the extra digits of a constant quotient.
			if traits := algebra.TraitsOf(arg); !traits.Reads.IsEmpty() || traits.IsVolatile || len(traits.Subqueries) > 0 {
				args[i] = w.field(w.column(arg))
			}
		}
		call.Aggregate = abort.Must(sqlexpr.BindAggregate(w.ctx, bound.Name, args...))
		call.Traits, typ = algebra.TraitsOf(call.Aggregate), abort.Must(call.Aggregate.Typed()).Type
	case bound.ShowsValue():
		common := sqlexpr.CommonAs(typ)
		if call.Value = w.column(w.converted(args[0], common)); len(args) > 2 {
			call.Default = w.column(w.converted(args[2], common))
		}
		if len(args) > 1 {
			call.N = w.count(args[1], bound.Name, bound.Name == "nth_value")
		}
	case len(args) > 0:
		call.N = w.count(args[0], bound.Name, true)
	}
	call.Column = w.query.Columns.AddNamed(call.Text, sqlexpr.SQLType(&typ), typ)
	return call
}

// count evaluates a number of rows.
func (w *windowed) count(e sql.Expression, function string, isPositive bool) int64 {
	var value any
	if sqlexpr.IsConstant(e) {
		value = abort.Must(e.Eval(w.ctx, nil))
	}
	n, ok := codec.Integer(value)
	if !ok || n < 0 || n == 0 && isPositive {
		abort.Check(mysql.NewSQLError(mysql.ERWrongArguments, mysql.SSUnknownSQLState, "Incorrect arguments to %s", function))
	}
	return min(n, 1<<40)
}

func (w *windowed) frame(f sql.WindowFrame, order []algebra.SortKey) (start, end algebra.FrameBound) {
	if f == nil {
		return algebra.FrameBound{}, algebra.FrameBound{Kind: algebra.ByPeers}
	}
	// Nothing but its text tells RANGE from ROWS.
	isRange := strings.HasPrefix(strings.ToUpper(f.String()), "RANGE")
	bound := func(isUnbounded bool, preceding, following sql.Expression) algebra.FrameBound {
		switch offset := cmp.Or(preceding, following); {
		case isUnbounded:
			return algebra.FrameBound{}
		case isRange && offset == nil:
			return algebra.FrameBound{Kind: algebra.ByPeers}
		case isRange:
			return w.byValue(order, w.expression(offset, w.scope), preceding != nil)
		case preceding != nil:
			return algebra.FrameBound{Kind: algebra.ByRows, Rows: -w.count(offset, "PRECEDING", false)}
		case following != nil:
			return algebra.FrameBound{Kind: algebra.ByRows, Rows: w.count(offset, "FOLLOWING", false)}
		}
		return algebra.FrameBound{Kind: algebra.ByRows}
	}
	return bound(f.UnboundedPreceding(), f.StartNPreceding(), f.StartNFollowing()), bound(f.UnboundedFollowing(), f.EndNPreceding(), f.EndNFollowing())
}

// byValue returns the bound of a RANGE that lies some way from the current row's sort key.
func (w *windowed) byValue(order []algebra.SortKey, offset sql.Expression, isPreceding bool) algebra.FrameBound {
	const erOrderType, erTemporalType, erNumericType = 3587, 3588, 3589
	refuse := func(number int, why string) {
		abort.Check(mysql.NewSQLError(number, mysql.SSUnknownSQLState, "Window '<unnamed window>' with RANGE %s", why))
	}
	var typ expr.Type
	if len(order) == 1 {
		typ = w.query.Columns.Of(order[0].Column).Type
	}
	switch _, isInterval := offset.(*expression.Interval); {
	case !typ.IsNumber() && !typ.IsTemporal():
		refuse(erOrderType, "N PRECEDING/FOLLOWING frame requires exactly one ORDER BY expression, of numeric or temporal type")
	case typ.IsTemporal() && !isInterval:
		refuse(erTemporalType, "frame has ORDER BY expression of datetime type. Only INTERVAL bound value allowed.")
	case typ.IsNumber() && isInterval:
		refuse(erNumericType, "frame has ORDER BY expression of numeric type, INTERVAL bound value not allowed.")
	}
	key, operator := w.field(order[0].Column), "+"
	if isPreceding != order[0].Descending {
		operator = "-"
	}
	if typ.Kind == expr.Int && (typ.Unsigned || typ.Bits == 0) {
		// The bound may lie beyond the key's type.
		key = sqlexpr.CommonAs(expr.DecimalType(expr.MaxPrecision, 0)).Convert(w.ctx, key)
	}
	at := abort.Must(sqlexpr.Bind(w.ctx, operator, key, offset))
	common := abort.Must(sqlexpr.CommonOf(w.ctx, key, at))
	return algebra.FrameBound{Kind: algebra.ByValue, Key: w.column(w.converted(key, common)), At: w.column(w.converted(at, common))}
}
