package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// mostArms bounds the ORs that are taken apart.
const mostArms = 64

func (p *planner) compiled(e sql.Expression) *algebra.Expr {
	return abort.Must(algebra.NewExpr(p.ctx, e))
}

func (p *planner) field(id algebra.ID) sql.Expression { return p.query.Columns.Of(id).Field }

// twin returns a new column like another.
func (p *planner) twin(id algebra.ID) algebra.ID {
	col := p.query.Columns.Of(id)
	return p.query.Columns.Add(col.Field, col.Type)
}

// renamed returns an expression with other columns in place of some.
func (p *planner) renamed(e *algebra.Expr, from, to []algebra.ID) *algebra.Expr {
	return p.compiled(abort.Must(algebra.Substitute(p.ctx, e.Bound, func(id algebra.ID) sql.Expression {
		if at := slices.Index(from, id); at >= 0 {
			return p.field(to[at])
		}
		return nil
	})))
}

// operands returns those of an AND or an OR, or else the one expression.
func operands(connective string, e sql.Expression) []sql.Expression {
	if name, args := sqlexpr.Operation(e); name == connective {
		return args
	}
	return []sql.Expression{e}
}

// armsOf returns the conjuncts of each arm of an OR, or nil.
func armsOf(e *algebra.Expr) (arms [][]sql.Expression) {
	if _, isOr := e.Bound.(*expression.Or); isOr && !isCostly(e) {
		for _, arm := range operands("or", e.Bound) {
			arms = append(arms, operands("and", arm))
		}
	}
	if len(arms) > mostArms {
		return nil
	}
	return arms
}

func anyOf(arms [][]sql.Expression) sql.Expression {
	joined := make([]sql.Expression, len(arms))
	for i, arm := range arms {
		joined[i] = expression.JoinAnd(arm...)
	}
	return expression.JoinOr(joined...)
}

// factored drops the conditions that are known to be true, and takes out of each OR what all its arms repeat.
func (p *planner) factored(conditions []*algebra.Expr) (factored []*algebra.Expr) {
	for _, e := range conditions {
		if value := e.Typed.Value(); value != nil && e.Typed.Type.Kind == expr.Int && !value.IsNull(0) && value.Int(0) != 0 {
			continue
		}
		arms, before := armsOf(e), len(factored)
		for i := 0; arms != nil && i < len(arms[0]); i++ {
			part := arms[0][i]
			isPart := func(other sql.Expression) bool { return algebra.AreSame(part, other) }
			if slices.ContainsFunc(arms[1:], func(arm []sql.Expression) bool { return !slices.ContainsFunc(arm, isPart) }) {
				continue
			}
			for k := range arms {
				arms[k] = slices.DeleteFunc(slices.Clone(arms[k]), isPart)
			}
			factored, i = append(factored, p.compiled(part)), i-1
		}
		if len(factored) == before {
			factored = append(factored, e)
		} else if !slices.ContainsFunc(arms, func(arm []sql.Expression) bool { return len(arm) == 0 }) {
			factored = append(factored, p.compiled(anyOf(arms)))
		}
	}
	return factored
}

// implied returns what an OR over several tables says of some columns alone, or nil if that is nothing.
func (p *planner) implied(e *algebra.Expr, columns algebra.Set) *algebra.Expr {
	arms := armsOf(e)
	for i, arm := range arms {
		arms[i] = slices.DeleteFunc(slices.Clone(arm), func(part sql.Expression) bool {
			reads := algebra.TraitsOf(part).Reads
			return reads.IsEmpty() || !reads.Within(columns)
		})
		if len(arms[i]) == 0 {
			return nil
		}
	}
	if arms == nil {
		return nil
	}
	return p.compiled(anyOf(arms))
}

// varyingWithin returns the conditions that may differ among rows which are equal in some keys.
func (p *planner) varyingWithin(conditions []*algebra.Expr, keys []algebra.ID) []*algebra.Expr {
	exact, equal := algebra.Set(nil), algebra.SetOf(keys...)
	for _, key := range keys {
		if d := p.domains[key]; d != nil {
			exact = exact.With(d.Parameters...)
		} else if !p.query.Columns.Of(key).HasSpellings() {
			exact = exact.With(key)
		}
	}
	return only(conditions, func(e *algebra.Expr) bool {
		return isCostly(e) || !e.Reads.Within(exact) && (!e.Reads.Within(equal.Union(exact)) || !p.goesByEquality(e.Bound))
	})
}

// goesByEquality reports whether a condition treats alike all values that are equal, such as 'a' and 'A'.
func (p *planner) goesByEquality(e sql.Expression) bool {
	if _, isCall := e.(*sqlexpr.Call); isCall {
		return false
	}
	name, args := sqlexpr.Operation(e)
	if name == "and" || name == "or" || name == "not" {
		return !slices.ContainsFunc(args, func(arg sql.Expression) bool { return !p.goesByEquality(arg) })
	}
	return (sqlexpr.IsComparison(name) || name == "in" || name == "is null") && algebra.IDOf(args[0]) != 0 && !slices.ContainsFunc(args[1:], func(arg sql.Expression) bool {
		return !sqlexpr.IsValue(arg) && (algebra.IDOf(arg) == 0 || !p.haveOneKey(algebra.IDOf(args[0]), algebra.IDOf(arg)))
	})
}

// haveOneKey reports whether two columns are compared just as the values of each are among themselves.
func (p *planner) haveOneKey(x, y algebra.ID) bool {
	a, b := p.query.Columns.Of(x).Type, p.query.Columns.Of(y).Type
	isPlain := a.Kind != expr.JSON && a.Kind != expr.Null && (a.Kind != expr.Double || a.Scale == expr.Unscaled)
	return isPlain && sqlexpr.AreAlike(a, b) && a.Held <= a.Scale && b.Held <= b.Scale
}

// equated returns the two columns of an equality between columns that have one key.
func (p *planner) equated(e *algebra.Expr) (a, b algebra.ID, ok bool) {
	if name, args := sqlexpr.Operation(e.Bound); name == "=" && len(args) == 2 {
		a, b = algebra.IDOf(args[0]), algebra.IDOf(args[1])
	}
	return a, b, a != 0 && b != 0 && a != b && p.haveOneKey(a, b)
}

// sameValue returns the condition that two columns of one type are equal, or both NULL.
func (p *planner) sameValue(a, b algebra.ID) *algebra.Expr {
	if p.query.Columns.Of(a).Type.Nullable {
		return p.compiled(expression.NewNullSafeEquals(p.field(a), p.field(b)))
	}
	return p.compiled(expression.NewEquals(p.field(a), p.field(b)))
}

// call binds a function of package expr.
func (p *planner) call(name string, args ...sql.Expression) sql.Expression {
	return abort.Must(sqlexpr.Bind(p.ctx, name, args...))
}

// withGenerated has a condition read a table's virtual columns in place of their expressions, so that their indexes can serve.
func (p *planner) withGenerated(e *algebra.Expr, scan *algebra.Scan) *algebra.Expr {
	isChanged := false
	var replace func(part sql.Expression, isAlone bool) sql.Expression
	replace = func(part sql.Expression, isAlone bool) sql.Expression {
		for ordinal, generated := range scan.Generated {
			col := p.query.Columns.Of(scan.Columns[ordinal])
			if algebra.IDOf(part) != 0 || !algebra.AreSame(part, generated) {
				continue
			}
			// A column has a weaker claim to its collation than COLLATE has, which matters beside anything but literals.
			if typ := p.compiled(part).Typed.Type; isHeldWhole(typ, col.Type) && (isAlone || typ.Kind != expr.Text || typ.Coercibility != expr.Explicit) {
				isChanged = true
				return col.Field
			}
		}
		if _, isCall := part.(*sqlexpr.Call); isCall || !sqlexpr.IsNative(part) {
			return part
		}
		children := slices.Clone(part.Children())
		hasOneVariable := len(slices.DeleteFunc(slices.Clone(children), sqlexpr.IsConstant)) == 1
		for i, child := range children {
			children[i] = replace(child, hasOneVariable)
		}
		return abort.Must(part.WithChildren(p.ctx, children...))
	}
	if replaced := replace(e.Bound, true); isChanged {
		return p.compiled(replaced)
	}
	return e
}

// isHeldWhole reports whether a column of some type keeps every value of an expression as it is.
func isHeldWhole(value, col expr.Type) bool {
	if value.Kind == expr.Int && col.Kind == expr.Int {
		return col.Variant == expr.Plain
	}
	return sqlexpr.AreAlike(value, col) && value.Held <= value.Scale
}
