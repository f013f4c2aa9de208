package compile

import (
	"slices"
	"strings"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
)

func unifyUnions(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	n, same, err := eachNode(unifyArms)(ctx, root)
	if same == transform.NewTree && err == nil {
		n, _, err = propagateTimeTypes(ctx, n)
	}
	return n, same, err
}

// unifyArms gives a UNION's arms a type that holds the values of both. The binder makes text
// of floats, dates and binary strings, forgets collations and scales, and has unsigned numbers overflow.
func unifyArms(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !is[*plan.SetOp](n) {
		return n, transform.SameTree, nil
	}
	arms, identity := slices.Clone(n.Children()), transform.SameTree
	if isConversion(arms[0]) && isConversion(arms[1]) {
		arms[0], arms[1], identity = arms[0].Children()[0], arms[1].Children()[0], transform.NewTree
	}
	left, right := resultsOf(ctx, arms[0]), resultsOf(ctx, arms[1])
	if slices.EqualFunc(left, right, func(a, b sql.Expression) bool { return a.Type(ctx).Equals(b.Type(ctx)) }) {
		n, err := n.WithChildren(ctx, arms...)
		return n, identity, err
	}
	sources := [][]sql.Expression{OutputsOf(ctx, arms[0]), OutputsOf(ctx, arms[1])}
	for i := range left {
		if a, b := left[i], right[i]; !a.Type(ctx).Equals(b.Type(ctx)) {
			convert := conversion(ctx, sources[0][i], sources[1][i])
			left[i], right[i] = expression.NewAlias(ctx, a.(sql.Nameable).Name(), convert(unaliased(a))), expression.NewAlias(ctx, b.(sql.Nameable).Name(), convert(unaliased(b)))
		}
	}
	n, err := n.WithChildren(ctx, plan.NewProject(ctx, left, arms[0]), plan.NewProject(ctx, right, arms[1]))
	return n, transform.NewTree, err
}

// sortOnUnifiedTypes gives the same types to a UNION's sort keys, which have those of its first arm.
func sortOnUnifiedTypes(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	union, ok := n.(*plan.SetOp)
	if !ok || len(union.SortConditions) == 0 {
		return n, transform.SameTree, nil
	}
	schema := union.Left().Schema(ctx)
	return replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
		key, ok := e.(*expression.GetField)
		if !ok {
			return nil
		}
		named := slices.DeleteFunc(slices.Clone(schema), func(col *sql.Column) bool { return !strings.EqualFold(col.Name, key.Name()) })
		if len(named) != 1 || named[0].Type.Equals(key.Type(ctx)) {
			return nil
		}
		return fieldOfType(key, named[0].Type)
	})
}

// resultsOf returns references to a query's columns. Those without an id are found by name, or by position if they share it.
func resultsOf(ctx *sql.Context, n sql.Node) []sql.Expression {
	var ids []sql.ColumnId
	source := n
	for !is[*plan.Project](source) && (is[*plan.SetOp](source) || !is[plan.TableIdNode](source)) && len(source.Children()) > 0 {
		source = source.Children()[0]
	}
	switch source := source.(type) {
	case *plan.Project:
		for _, e := range source.Projections {
			if identified, ok := e.(sql.IdExpression); ok {
				ids = append(ids, identified.Id())
			} else {
				ids = append(ids, 0)
			}
		}
	case plan.TableIdNode:
		source.Columns().ForEach(func(id sql.ColumnId) { ids = append(ids, id) })
	}
	schema := n.Schema(ctx)
	if len(ids) != len(schema) {
		ids = make([]sql.ColumnId, len(schema))
	}
	fields := make([]sql.Expression, len(schema))
	for i, col := range schema {
		fields[i] = expression.NewGetFieldWithTable(int(ids[i]), 0, col.Type, col.DatabaseSource, col.Source, col.Name, col.Nullable)
		if ids[i] == 0 && slices.ContainsFunc(schema[i+1:], func(later *sql.Column) bool { return strings.EqualFold(later.Name, col.Name) }) {
			fields[i] = expression.NewAlias(ctx, col.Name, fromEnd{retyped{fields[i], col.Type}, len(schema) - i})
		}
	}
	return fields
}

// isConversion recognises the projection that the binder puts above an arm.
func isConversion(n sql.Node) bool {
	project, ok := n.(*plan.Project)
	return ok && slices.ContainsFunc(project.Projections, func(e sql.Expression) bool { return is[*expression.Alias](e) }) &&
		!slices.ContainsFunc(project.Projections, func(e sql.Expression) bool { return convertedField(e) == nil })
}

func convertedField(e sql.Expression) *expression.GetField {
	if alias, ok := e.(*expression.Alias); ok && alias.Id() == 0 && !alias.Unreferencable() {
		for e = alias.Child; is[*expression.Convert](e) || is[*expression.EnumToString](e) || is[widened](e) || is[memberNames](e); {
			e = e.Children()[0]
		}
	}
	if field, ok := e.(*expression.GetField); ok && field.TableId() == 0 {
		return field
	}
	return nil
}

// conversion returns what gives a column of either arm the type of both.
func conversion(ctx *sql.Context, left, right sql.Expression) func(sql.Expression) sql.Expression {
	left, right = byName(ctx, left), byName(ctx, right)
	if common := commonType(ctx, left, right); common != nil {
		return func(e sql.Expression) sql.Expression { return widened{retyped{byName(ctx, e), common}} }
	}
	if a, b := left.Type(ctx), right.Type(ctx); types.IsTextOnly(a) && isMisspelled(b) || types.IsTextOnly(b) && isMisspelled(a) {
		text := types.CreateLongText(commonCollation(ctx, spelled(ctx, left), spelled(ctx, right)))
		return func(e sql.Expression) sql.Expression { return widened{retyped{spelled(ctx, e), text}} }
	}
	target := expression.GetConvertToType(left.Type(ctx), right.Type(ctx))
	return func(e sql.Expression) sql.Expression {
		if converted := expression.NewConvert(byName(ctx, e), target); !converted.Type(ctx).Equals(e.Type(ctx)) {
			return converted
		}
		return e
	}
}

// commonType returns nil where the binder's choice will do.
func commonType(ctx *sql.Context, left, right sql.Expression) sql.Type {
	a, b := left.Type(ctx), right.Type(ctx)
	both := func(is func(sql.Type) bool) bool { return is(a) && is(b) }
	either := func(is func(sql.Type) bool) bool { return is(a) || is(b) }
	switch {
	case a == types.Null:
		return b
	case b == types.Null:
		return a
	case both(types.IsTextOnly):
		return types.CreateLongText(commonCollation(ctx, left, right))
	case both(types.IsText):
		return types.LongBlob
	case both(types.IsTime):
		return types.MustCreateDatetimeType(sqltypes.Datetime, max(a.(sql.DatetimeType).Precision(), b.(sql.DatetimeType).Precision()))
	case !both(func(t sql.Type) bool { return types.IsInteger(t) || types.IsDecimal(t) || types.IsFloat(t) }):
		return nil
	case either(types.IsFloat):
		return types.Float64
	case either(types.IsDecimal), either(types.IsSigned) && (a == types.Uint64 || b == types.Uint64):
		return types.MustCreateDecimalType(types.DecimalTypeMaxPrecision, max(scaleOfType(a), scaleOfType(b)))
	}
	return nil
}

func scaleOfType(typ sql.Type) uint8 {
	if decimal, ok := typ.(sql.DecimalType); ok {
		return decimal.Scale()
	}
	return 0
}

// widened converts an expression's values to a type that holds them all.
type widened struct {
	retyped
}

func (w widened) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return widened{retyped{children[0], w.typ}}, nil
}

func (w widened) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := w.Expression.Eval(ctx, row)
	if value == nil || err != nil {
		return nil, err
	}
	value, _, err = w.typ.Convert(ctx, value)
	if number, ok := value.(*apd.Decimal); ok && number.Exponent > -int32(scaleOfType(w.typ)) {
		padded := new(apd.Decimal)
		_, err = apd.BaseContext.WithPrecision(2*types.DecimalTypeMaxPrecision).Quantize(padded, number, -int32(scaleOfType(w.typ)))
		return padded, err
	}
	return value, err
}
