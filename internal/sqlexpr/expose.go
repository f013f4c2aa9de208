package sqlexpr

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
)

// stockComparisons makes go-mysql-server's node for each comparison.
var stockComparisons = map[string]func(left, right sql.Expression) sql.Expression{
	"=":   func(l, r sql.Expression) sql.Expression { return expression.NewEquals(l, r) },
	"<=>": func(l, r sql.Expression) sql.Expression { return expression.NewNullSafeEquals(l, r) },
	"<":   func(l, r sql.Expression) sql.Expression { return expression.NewLessThan(l, r) },
	"<=":  func(l, r sql.Expression) sql.Expression { return expression.NewLessThanOrEqual(l, r) },
	">":   func(l, r sql.Expression) sql.Expression { return expression.NewGreaterThan(l, r) },
	">=":  func(l, r sql.Expression) sql.Expression { return expression.NewGreaterThanOrEqual(l, r) },
}

// Mirrored returns the comparison that holds with its operands exchanged.
func Mirrored(name string) string {
	switch name {
	case "<", "<=":
		return ">" + name[1:]
	case ">", ">=":
		return "<" + name[1:]
	}
	return name
}

// IsComparison reports whether a name from [Operation] is that of a comparison of two operands.
func IsComparison(name string) bool { return stockComparisons[name] != nil }

// Expose rewrites a condition into an equivalent one that the planners can read. They may take the literal
// in one of go-mysql-server's comparisons for a key of the other operand, so only such comparisons are exposed.
// The result must be evaluated through [Compile] or [Translate].
func Expose(ctx *sql.Context, condition sql.Expression) sql.Expression {
	return cmp.Or(exposer{ctx}.exposed(condition), condition)
}

// exposed returns nil for a condition that stays as it is.
func (x exposer) exposed(condition sql.Expression) sql.Expression {
	switch e := condition.(type) {
	case *Call:
		replacement := x.call(e.name, e.args)
		for _, arg := range e.args {
			if slot, ok := arg.(*Slot); ok && replacement == nil && !slot.template.isSealed {
				slot.pin()
			}
		}
		return replacement
	case *expression.And, *expression.Or, *expression.Not:
		children, changed := e.Children(), false
		if folded := x.withoutConstant(e); folded != nil {
			return Expose(x.ctx, folded)
		}
		for i, child := range children {
			if replacement := x.exposed(child); replacement != nil {
				children[i], changed = replacement, true
			}
		}
		if changed {
			condition, _ = e.WithChildren(nil, children...) // It fails only on a wrong number of them.
			return condition
		}
	}
	return nil
}

// withoutConstant returns the operand that an AND or an OR comes to if the truth of one is known, and otherwise nil.
func (x exposer) withoutConstant(connective sql.Expression) sql.Expression {
	operands := connective.Children()
	_, isOr := connective.(*expression.Or)
	for i := 0; i < len(operands) && len(operands) == 2; i++ {
		switch truth, isKnown := x.truthOf(operands[i]); {
		case !isKnown:
		case truth != isOr:
			return operands[1-i]
		case i == 0 || isStable(operands[0]):
			// The other operand is not evaluated, and raises no warning.
			return operands[i]
		}
	}
	return nil
}

// truthOf returns that of a constant which is not NULL, and raises no warning.
func (x exposer) truthOf(condition sql.Expression) (truth, isKnown bool) {
	if test, ok := condition.(*expression.IsNull); ok && is.A[*expression.UserVar](test.Child) {
		value, err := test.Child.Eval(x.ctx, nil)
		return value == nil, err == nil
	} else if !isFixed(condition) {
		return false, false
	}
	typed, err := Translate(x.ctx, condition)
	if err != nil || typed.Type.Kind != expr.Int || typed.Value() == nil || typed.Value().IsNull(0) {
		return false, false
	}
	return typed.Value().Int(0) != 0, true
}

// exposer's methods return nil for a condition that must stay a [Call].
type exposer struct {
	ctx *sql.Context
}

// IsConstant reports whether an expression has one value for a whole statement, which is known before any row is read.
func IsConstant(e sql.Expression) bool {
	switch e := e.(type) {
	case *expression.Literal, *Slot, clockCall, *expression.UserVar, *expression.SystemVar:
		return true
	case *expression.GetField, *plan.Subquery, *expression.BindVar, *expression.ProcedureParam, sql.Aggregation, sql.WindowAggregation:
		return false
	case sql.NonDeterministicExpression:
		if e.IsNonDeterministic() {
			return readsSession(e)
		}
	}
	return e.Resolved() && (!IsVolatile(e) || readsSession(e)) && !slices.ContainsFunc(e.Children(), varies)
}

func varies(e sql.Expression) bool { return !IsConstant(e) }

// isStable reports whether an expression may be evaluated twice for the price of about one.
func isStable(e sql.Expression) bool {
	switch e.(type) {
	case *expression.GetField, *expression.Literal, *Slot, clockCall:
		return true
	case *Call, expression.Tuple:
		return !slices.ContainsFunc(e.Children(), func(child sql.Expression) bool { return !isStable(child) })
	}
	return false
}

func (x exposer) call(name string, args []sql.Expression) sql.Expression {
	switch {
	case len(args) == 0:
	case name == Truth && args[0].Type(x.ctx) == types.Boolean:
		// A condition may be planned again after it has been compiled.
		return Expose(x.ctx, args[0])
	case len(partsOf(args[0])) > 1:
		return x.rows(name, args)
	case IsComparison(name):
		return x.comparison(name, args[0], args[1])
	case name == "between":
		return x.between(args)
	case name == "in":
		return x.in(args[0], args[1:])
	case name == "like":
		return x.like(args)
	}
	return nil
}

func (x exposer) comparison(name string, left, right sql.Expression) sql.Expression {
	leftVaries, rightVaries := varies(left), varies(right)
	switch {
	case leftVaries && rightVaries:
		return stockComparisons[name](left, right)
	case rightVaries:
		mirrored := x.comparison(Mirrored(name), right, left)
		if mirrored != nil && name != "<=>" && types.IsNull(x.ctx, mirrored.Children()[1]) {
			// Nothing after a NULL is evaluated.
			return nil
		}
		return mirrored
	case !leftVaries:
		return nil
	}
	if edges := x.edges(name, left, right); edges != nil {
		return edges[0].compare(name, left)
	} else if name == "=" {
		return x.sameBytes(left, right)
	}
	return nil
}

// edge is a literal or a slot of a subject's type that stands in for a constant. order says how it compares with that.
type edge struct {
	value sql.Expression
	order int
}

// edges returns nil if the subject's type cannot stand in for the constants.
func (x exposer) edges(name string, subject sql.Expression, constants ...sql.Expression) []edge {
	typed, err := Translate(x.ctx, subject)
	if err != nil || !hasTrueType(subject) {
		return nil
	} else if slices.ContainsFunc(constants, isSlot) {
		return x.convertSlots(name, subject, typed, constants)
	}
	r := newRunner(x.ctx, nil)
	defer r.release()
	values := make([]*expr.Expr, len(constants))
	for i, constant := range constants {
		if values[i] = r.constant(constant); values[i] == nil {
			return nil
		}
	}
	// An error is left for the rows that get as far as the condition.
	bounds, ok, _ := r.evaluator.Bounds(r, name, typed, values...)
	if !ok {
		return nil
	}
	edges, typ := make([]edge, len(bounds)), typeOfEdges(x.ctx, subject, typed)
	for i, bound := range bounds {
		value := boxAs(typ, &typed.Type, bound.Nearest)
		if edges[i] = (edge{expression.NewLiteral(value, typ), bound.Order}); value == nil {
			edges[i].value = expression.NewLiteral(nil, types.Null)
		} else if typed.Type.IsBinary() {
			edges[i].value = introduced(edges[i].value)
		}
	}
	return edges
}

func typeOfEdges(ctx *sql.Context, subject sql.Expression, typed *expr.Expr) sql.Type {
	if typed.Type.Kind == expr.Text {
		return types.CreateLongText(typed.Type.Collation)
	}
	return subject.Type(ctx)
}

// hasTrueType reports whether all of an expression's values are of the type that it claims.
func hasTrueType(e sql.Expression) bool {
	switch e.(type) {
	case *expression.GetField, *Call, *plan.Subquery:
		return true
	}
	return false
}

// constant returns the literal for a constant's value, or nil if evaluating it fails.
func (r *runner) constant(e sql.Expression) *expr.Expr {
	typed, err := Translate(r.Context, e)
	if err != nil {
		return nil
	} else if typed.Value() != nil {
		return typed
	}
	v, err := r.evaluator.Eval(typed, r, expr.All(1))
	if err != nil {
		return nil
	}
	return typed.WithValue(v)
}

func (l edge) compare(name string, subject sql.Expression) sql.Expression {
	switch {
	case l.order == 0:
	case name == "<=>":
		return nil
	case name == "=":
		return never(subject, l.value)
	case (name[0] == '<') == (l.order < 0):
		name = name[:1] + "="
	default:
		name = name[:1]
	}
	return stockComparisons[name](subject, l.value)
}

// never returns a condition that is false, or NULL if the subject is.
func never(subject, literal sql.Expression) sql.Expression {
	if !isStable(subject) {
		return nil
	}
	return expression.NewAnd(expression.NewGreaterThan(subject, literal), expression.NewLessThan(subject, literal))
}

func (x exposer) between(args []sql.Expression) sql.Expression {
	subject := args[0]
	if IsConstant(subject) {
		return nil
	}
	if IsConstant(args[1]) && IsConstant(args[2]) {
		edges := x.edges("between", subject, args[1:]...)
		if edges != nil && isStable(subject) {
			return expression.NewAnd(edges[0].compare(">=", subject), edges[1].compare("<=", subject))
		}
		return nil
	}
	if !x.comparesInPairs(subject, args[1:]) {
		return nil
	}
	return Expose(x.ctx, expression.NewAnd(newCall(x.ctx, ">=", subject, args[1]), newCall(x.ctx, "<=", subject, args[2])))
}

// comparesInPairs reports whether a subject may be compared with each of some values apart. SQL has one type for all
// those comparisons. That is the type that each would have alone if all are alike, or if each is of DOUBLEs.
func (x exposer) comparesInPairs(subject sql.Expression, others []sql.Expression) bool {
	typed, err := translateAll(x.ctx, append([]sql.Expression{subject}, others...))
	if err != nil || !isStable(subject) {
		return false
	}
	own := &typed[0].Type
	isDouble := func(t *expr.Type) bool { return t.Kind == expr.Double && t.Scale == expr.Unscaled }
	return !slices.ContainsFunc(typed[1:], func(e *expr.Expr) bool { return !areAlike(&e.Type, own) }) ||
		!slices.ContainsFunc(typed[1:], func(e *expr.Expr) bool {
			return !own.IsNumber() || !e.Type.IsNumber() || !isDouble(own) && !isDouble(&e.Type)
		})
}

func areAlike(a, b *expr.Type) bool {
	isExact := func(t *expr.Type) bool { return t.Kind == expr.Int || t.Kind == expr.Decimal }
	return isExact(a) && isExact(b) || a.HasDate() && b.HasDate() || a.Kind == b.Kind && a.Kind != expr.JSON && a.Collation == b.Collation
}

func (x exposer) in(subject sql.Expression, items []sql.Expression) sql.Expression {
	switch {
	case len(items) == 1:
		return x.comparison("=", subject, items[0])
	case slices.ContainsFunc(items, varies):
		return x.anyEqual(subject, items)
	case IsConstant(subject):
		return nil
	}
	edges := x.edges("in", subject, items...)
	if edges == nil {
		return nil
	}
	var keys expression.Tuple
	for _, l := range edges {
		if l.order == 0 {
			keys = append(keys, l.value)
		}
	}
	if keys == nil {
		return never(subject, edges[0].value)
	}
	return expression.NewInTuple(subject, keys)
}

// anyEqual exposes a short list with columns in it as an OR, if each item is compared as it would be alone.
func (x exposer) anyEqual(subject sql.Expression, items []sql.Expression) sql.Expression {
	const longest = 8
	if len(items) > longest || !x.comparesInPairs(subject, items) {
		return nil
	}
	arms := make([]sql.Expression, len(items))
	for i, item := range items {
		arms[i] = newCall(x.ctx, "=", subject, item)
	}
	return Expose(x.ctx, expression.JoinOr(arms...))
}

// rows exposes a comparison of rows value by value.
func (x exposer) rows(name string, rows []sql.Expression) sql.Expression {
	flat, err := flatten(rows)
	if err != nil || name != "in" && !IsComparison(name) || name != "=" && !isStable(rows[0]) {
		return nil
	}
	width := len(flat) / len(rows)
	if name == "in" {
		return x.rowIn(flat[:width], flat[width:])
	} else if name != "=" && name != "<=>" && !x.areOrderedAlike(flat[:width], flat[width:]) {
		return nil
	}
	var lift func(e sql.Expression) sql.Expression
	lift = func(e sql.Expression) sql.Expression {
		if name, args := Operation(e); IsComparison(name) {
			return newCall(x.ctx, name, args...)
		}
		e, _ = e.WithChildren(x.ctx, lift(e.Children()[0]), lift(e.Children()[1])) // It is AND or OR.
		return e
	}
	return Expose(x.ctx, lift(spellOutRows(name, flat[:width], flat[width:])))
}

// areOrderedAlike reports whether the values of two rows compare one by one as they do in the rows, and without warnings.
// Outside a row, a YEAR or a TIME column gives its type to a constant.
func (x exposer) areOrderedAlike(left, right []sql.Expression) bool {
	for k := range left {
		pair, err := translateAll(x.ctx, []sql.Expression{left[k], right[k]})
		if err != nil {
			return false
		}
		a, b := &pair[0].Type, &pair[1].Type
		if k > 0 && slices.ContainsFunc([]sql.Expression{left[k], right[k]}, isComputed) {
			return false
		}
		isKey := a.HasDate() && b.IsString() && IsConstant(right[k]) || a.IsNumber() && isNumeral(right[k])
		needsNoWarning := isKey || areAlike(a, b) || a.IsString() && b.IsString() || a.IsNumber() && b.IsNumber()
		if a.Variant == expr.Year || b.Variant == expr.Year || !needsNoWarning {
			return false
		}
	}
	return true
}

// rowIn exposes a list of rows whose values are all keys of their subjects.
func (x exposer) rowIn(subjects, values []sql.Expression) sql.Expression {
	if slices.ContainsFunc(subjects, IsConstant) || slices.ContainsFunc(values, varies) {
		return nil
	}
	items := make(expression.Tuple, len(values)/len(subjects))
	for i := range items {
		items[i] = make(expression.Tuple, len(subjects))
	}
	column := make([]sql.Expression, len(items))
	for k, subject := range subjects {
		for i := range column {
			column[i] = values[i*len(subjects)+k]
		}
		edges := x.edges("row in", subject, column...)
		if edges == nil || slices.ContainsFunc(edges, func(l edge) bool { return l.order != 0 }) {
			return nil
		}
		for i, l := range edges {
			items[i].(expression.Tuple)[k] = l.value
		}
	}
	return expression.NewInTuple(expression.Tuple(subjects), items)
}

// like adds the range of a column in which the matches of a pattern lie.
func (x exposer) like(args []sql.Expression) sql.Expression {
	text, isBytes, ok := x.textBeside(args[0], args[1])
	if !ok || len(args) > 2 {
		return nil
	}
	compared := func(name, text string) sql.Expression {
		if text == "" {
			return nil
		}
		return x.comparison(name, args[0], x.literalFor(args[0], text))
	}
	weigher := expr.WeigherOf(TypeOf(args[0].Type(x.ctx)).Collation)
	var within sql.Expression
	if prefix, whole := expr.LikePrefix(text, '\\'); !whole {
		within = expression.JoinAnd(compared(">=", weigher.Floor(prefix)), compared("<", weigher.Ceiling(prefix)))
	} else if within = compared("=", prefix); !weigher.Pads() && !isBytes {
		// Under PAD SPACE an equality finds more than the pattern does, since LIKE does not pad.
		return within
	}
	if within == nil {
		return nil
	}
	// With its escape spelled out, the LIKE is not exposed again.
	return expression.NewAnd(within, newCall(x.ctx, "like", args[0], args[1], expression.NewLiteral(`\`, types.LongText)))
}

// sameBytes adds to an equality of a text column with bytes the one with their text, which an index can serve.
func (x exposer) sameBytes(column, constant sql.Expression) sql.Expression {
	text, isBytes, ok := x.textBeside(column, constant)
	if !ok || !isBytes {
		return nil
	}
	within := x.comparison("=", column, x.literalFor(column, text))
	if within == nil {
		return nil
	}
	return expression.NewAnd(within, expression.NewNot(newCall(x.ctx, "strcmp", column, constant)))
}

// textBeside returns the value of a constant that is compared with a text column, either in the column's collation or as its bytes.
func (x exposer) textBeside(column, constant sql.Expression) (text string, isBytes, ok bool) {
	if _, isColumn := column.(*expression.GetField); !isColumn || !types.IsTextOnly(column.Type(x.ctx)) || !IsConstant(constant) {
		return "", false, false
	}
	r := newRunner(x.ctx, nil)
	defer r.release()
	value, collation := r.constant(constant), TypeOf(column.Type(x.ctx)).Collation
	if value == nil || value.Type.Kind != expr.Text || value.Value().IsNull(0) {
		return "", false, false
	}
	if isBytes = value.Type.IsBinary(); isBytes {
		ok = collation.CharacterSet() == sql.CharacterSet_utf8mb4
	} else {
		ok = value.Type.Coercibility > expr.Implicit || value.Type.Collation == collation
	}
	return value.Value().Text(0), isBytes, ok && utf8.ValidString(value.Value().Text(0))
}

func (x exposer) literalFor(column sql.Expression, text string) sql.Expression {
	return expression.NewLiteral(text, types.CreateLongText(TypeOf(column.Type(x.ctx)).Collation))
}

// isNumeral reports whether an expression is a number that a client has sent as text.
func isNumeral(e sql.Expression) bool {
	literal, ok := e.(*expression.Literal)
	if !ok {
		return false
	}
	text, _ := literal.Val.(string)
	return text != "" && len(text) <= len("999999999999999") && strings.Trim(text, "0123456789") == ""
}

func isComputed(e sql.Expression) bool {
	_, isColumn := e.(*expression.GetField)
	return !isColumn && varies(e)
}
