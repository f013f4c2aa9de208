package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// partial is a call of an aggregate, some of whose work may have been done by the leaves of its join.
type partial struct {
	algebra.Call
	// name is count, sum, avg, min or max, which can be computed in parts. It is empty for any other, which ignores repeated rows.
	name string
	// arg is what is left to aggregate. count, if set, is the number of rows that a value of it was made of.
	arg, count sql.Expression
	// included has the weight that those two take account of already.
	included []sql.Expression
}

// addCalls takes those of the aggregate that are needed. It reports whether each can be computed in parts, or ignores repeats.
func (r *reduction) addCalls(needed algebra.Set) bool {
	for _, call := range r.node.Calls {
		if !needed.Has(call.Column) {
			continue
		}
		added, name := &partial{Call: call}, call.FunctionName()
		if r.calls = append(r.calls, added); abort.Must(call.Typed()).Distinct() != nil || name == "bit_and" || name == "bit_or" {
			continue
		} else if len(call.Children()) != 1 || call.Weight != nil {
			return false
		}
		added.arg = call.Children()[0]
		switch typ := &r.compiled(added.arg).Typed.Type; {
		case name == "count", (name == "sum" || name == "avg") && isPlainNumber(typ) && (typ.Kind == expr.Double || typ.Held == typ.Scale):
			added.name = name
		case name != "min" && name != "max":
			return false
		case typ.Held <= typ.Scale && typ.Kind != expr.Enum && typ.Kind != expr.Set:
			added.name = name
		}
	}
	return true
}

// isInsensitive reports whether the call ignores repeated rows.
func (c *partial) isInsensitive() bool { return c.name == "" || c.name == "min" || c.name == "max" }

func (c *partial) reads() algebra.Set {
	switch {
	case c.name == "":
		return c.Reads
	case c.count == nil:
		return algebra.TraitsOf(c.arg).Reads
	}
	return algebra.TraitsOf(c.arg, c.count).Reads
}

// exactReads returns the columns that the call reads other than as they are, and so may tell equal values of apart.
func (c *partial) exactReads() (reads algebra.Set) {
	if !c.isInsensitive() {
		return c.reads()
	}
	for _, arg := range c.operands() {
		if algebra.IDOf(arg) == 0 {
			reads = reads.Union(algebra.TraitsOf(arg).Reads)
		}
	}
	return reads
}

func (c *partial) operands() []sql.Expression {
	if c.name != "" {
		return []sql.Expression{c.arg}
	}
	args := slices.Clone(c.Children())
	if distinct, ok := args[0].(*expression.DistinctExpression); ok {
		args[0] = distinct.Child
	}
	return args
}

// isWithin reports whether a leaf has all that the call reads, and the call passes over the leaf's padding.
func (c *partial) isWithin(leaf *part) bool {
	reads := c.reads()
	return !reads.IsEmpty() && reads.Within(leaf.columns) &&
		(leaf.kind == algebra.Inner || sqlexpr.FollowsNulls(c.operands()[0], leaf.has) && c.FunctionName() != "bit_and" && c.FunctionName() != "bit_or")
}

// termOf is for a MIN or a MAX whose argument only rises, or only falls, with one expression of a leaf, as a sum does. Just the
// extreme of that then matters. It returns the argument with what find, if set, gives for that extreme, and otherwise nil.
func (r *reduction) termOf(c *partial, leaf *part, find func(term sql.Expression, isGreatest bool) sql.Expression) sql.Expression {
	if c.name != "min" && c.name != "max" || !c.reads().Meets(leaf.columns) || c.IsForeign || len(c.Subqueries) > 0 {
		return nil
	}
	terms := 0
	b := &bounder{planner: r.planner, known: c.reads().Minus(leaf.columns), extreme: func(term sql.Expression, isGreatest bool) sql.Expression {
		if !algebra.TraitsOf(term).Reads.Within(leaf.columns) || !sqlexpr.FollowsNulls(term, leaf.has) {
			return nil
		} else if terms++; find != nil {
			return find(term, isGreatest)
		}
		return term
	}}
	if arg := b.best(c.arg, c.name == "max"); terms == 1 {
		return arg
	}
	return nil
}

// split returns the calls that do a call's work within a leaf, and leaves it the rest. The leaf's groups will have some weight.
func (r *reduction) split(c *partial, leaf *part, weight []sql.Expression) (calls []algebra.Call) {
	add := func(name string) sql.Expression {
		calls = append(calls, r.weighted(c, name, leaf.weights))
		return r.field(calls[len(calls)-1].Column)
	}
	if !c.isWithin(leaf) {
		c.arg = r.termOf(c, leaf, func(term sql.Expression, isGreatest bool) sql.Expression {
			calls = append(calls, r.newExtreme(term, isGreatest))
			return r.field(calls[0].Column)
		})
		return calls
	}
	switch c.name {
	case "":
		return []algebra.Call{r.finish(c)}
	case "count":
		c.arg = add("count")
		c.count = c.arg
	case "avg":
		c.arg, c.count = add("sum"), add("count")
	default:
		c.arg = add(c.name)
	}
	c.included = weight
	return calls
}

// finish returns a call for a leaf to compute whole. Its value is then that of any row of a group.
func (r *reduction) finish(c *partial) algebra.Call {
	r.calls = slices.DeleteFunc(r.calls, func(other *partial) bool { return other == c })
	call := c.Call
	if call.FunctionName() == "count" {
		// The padding of an outer join counts nothing.
		call.Column = r.newCall("count", expression.NewTrue(), nil).Column
		r.finished.Columns = append(r.finished.Columns, c.Column)
		r.finished.Exprs = append(r.finished.Exprs, r.compiled(r.call("coalesce", r.field(call.Column), integer(0))))
	}
	r.carried = r.carried.With(call.Column)
	return call
}

// weighted returns the call of a function on what is left of a call's argument, for rows that have some weights.
func (r *reduction) weighted(c *partial, name string, weights []sql.Expression) algebra.Call {
	if name == "" {
		return c.Call
	} else if c.isInsensitive() {
		return r.newCall(name, c.arg, nil)
	}
	weights = slices.DeleteFunc(slices.Clone(weights), func(w sql.Expression) bool { return slices.Contains(c.included, w) })
	arg, rows := c.arg, r.product(weights)
	if typ := r.compiled(arg).Typed.Type; name != "count" && rows != nil {
		if typ.Kind == expr.Int {
			// A sum of integers is a DECIMAL, and cannot overflow as their product would.
			arg = r.asDecimal(arg)
		}
		arg = r.call("*", arg, rows)
	}
	if name == "sum" {
		return r.newCall(name, arg, nil)
	} else if c.count != nil {
		rows = r.product(append(weights, c.count))
	}
	return r.newCall(name, arg, rows)
}

// product returns nil for no factors.
func (r *reduction) product(factors []sql.Expression) (product sql.Expression) {
	for _, factor := range factors {
		if product == nil {
			product = factor
		} else {
			product = r.call("*", product, factor)
		}
	}
	return product
}

func integer(n int64) sql.Expression { return expression.NewLiteral(n, types.Int64) }
