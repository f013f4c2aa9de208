package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

func (p *planner) newDomain(parameters []algebra.ID, rows float64) *algebra.Domain {
	d := &algebra.Domain{Tag: p.query.Columns.AddNamed("outer row", types.Int64, expr.BigintType), Parameters: parameters}
	d.Rows, p.domains[d.Tag] = rows, d
	return d
}

// dependent plans a node that reads some parameters, for about so many of their values. Unless most is 0, it gives no more rows for each.
func (p *planner) dependent(n algebra.Node, parameters []algebra.ID, rows float64, needed algebra.Set, most uint64) *algebra.Dependent {
	d := &algebra.Dependent{IsVolatile: algebra.IsVolatile(n)}
	if len(parameters) > 0 {
		d.Domain = p.newDomain(parameters, rows)
		n, needed = p.attach(n, d.Domain), needed.With(d.Domain.Tag)
	}
	if most > 0 {
		n = &algebra.Limit{Input: n, Count: most, Domain: d.Domain}
	}
	bets := p.bets
	d.Input, p.bets = p.plan(n, request{needed: needed}), bets
	return d
}

// attach returns a plan that has, for each row of a domain, the rows that a plan has for those values of its parameters.
func (p *planner) attach(n algebra.Node, d *algebra.Domain) algebra.Node {
	if n = unshared(n); !algebra.Free(n).Meets(algebra.SetOf(d.Parameters...)) {
		return &algebra.Join{Left: d, Right: n}
	}
	own := append([]algebra.ID{d.Tag}, d.Parameters...)
	switch n := withInputs(n, func(i int, input algebra.Node) algebra.Node {
		// The right side of a join can read the parameters from the left, and a step from the last round.
		if _, isUnion := n.(*algebra.Union); i > 0 && !isUnion {
			return input
		}
		return p.attach(input, d)
	}).(type) {
	case *algebra.Values:
		if n.Input == nil {
			n.Input = d
		}
		return n
	case *algebra.Foreign:
		if n.Input == nil {
			n.Input = d
		}
		return n
	case *algebra.Aggregate:
		if n.Keys = append([]algebra.ID{d.Tag}, n.Keys...); n.IsScalar {
			n.Domain = d
		}
		return n
	case *algebra.Limit:
		n.Domain = d
		return n
	case *algebra.Window:
		n.Partition = append([]algebra.ID{d.Tag}, n.Partition...)
		return n
	case *algebra.Union:
		n.Columns = slices.Concat(n.Columns, own)
		for i := range n.Arms {
			n.Arms[i].Columns = slices.Concat(n.Arms[i].Columns, own)
		}
		return n
	case *algebra.Recursion:
		n.Columns, n.Anchor.Columns, n.Step.Columns = slices.Concat(n.Columns, own), slices.Concat(n.Anchor.Columns, own), slices.Concat(n.Step.Columns, own)
		n.Step.Input = carrying(n.Step.Input, n.Previous.Round, own)
		return n
	default:
		return n
	}
}

// carrying gives more columns to the leaves of a step that read the last round, and to the unions above them.
func carrying(n algebra.Node, round *int, more []algebra.ID) algebra.Node {
	if previous, ok := n.(*algebra.Previous); ok && previous.Round == round {
		return &algebra.Previous{Name: previous.Name, Round: round, Columns: slices.Concat(previous.Columns, more)}
	}
	readsRound := func(n algebra.Node) bool { previous, ok := n.(*algebra.Previous); return ok && previous.Round == round }
	if !algebra.Has(n, readsRound) {
		return n
	}
	n = withInputs(n, func(_ int, input algebra.Node) algebra.Node { return carrying(input, round, more) })
	switch n := n.(type) {
	case *algebra.Union:
		n.Columns = slices.Concat(n.Columns, more)
		for i := range n.Arms {
			n.Arms[i].Columns = slices.Concat(n.Arms[i].Columns, more)
		}
	case *algebra.Aggregate:
		n.Keys = slices.Concat(n.Keys, more[:1])
	}
	return n
}

// withInputs returns a copy of a logical node, whose inputs have been changed.
func withInputs(n algebra.Node, change func(i int, input algebra.Node) algebra.Node) algebra.Node {
	one := func(input *algebra.Node) {
		if *input != nil {
			*input = change(0, *input)
		}
	}
	switch n := n.(type) {
	case *algebra.Foreign:
		return changed(n, func(n *algebra.Foreign) { one(&n.Input) })
	case *algebra.Values:
		return changed(n, func(n *algebra.Values) { one(&n.Input) })
	case *algebra.Filter:
		return changed(n, func(n *algebra.Filter) { one(&n.Input) })
	case *algebra.Compute:
		return changed(n, func(n *algebra.Compute) { one(&n.Input) })
	case *algebra.Aggregate:
		return changed(n, func(n *algebra.Aggregate) { n.Input, n.Pruned = change(0, n.Input), nil })
	case *algebra.Sort:
		return changed(n, func(n *algebra.Sort) { one(&n.Input) })
	case *algebra.Limit:
		return changed(n, func(n *algebra.Limit) { one(&n.Input) })
	case *algebra.Window:
		return changed(n, func(n *algebra.Window) { one(&n.Input) })
	case *algebra.Join:
		return changed(n, func(n *algebra.Join) { n.Left, n.Right = change(0, n.Left), change(1, n.Right) })
	case *algebra.Recursion:
		return changed(n, func(n *algebra.Recursion) {
			n.Anchor.Input, n.Step.Input = change(0, n.Anchor.Input), change(1, n.Step.Input)
		})
	case *algebra.Union:
		return changed(n, func(n *algebra.Union) {
			n.Arms = slices.Clone(n.Arms)
			for i := range n.Arms {
				n.Arms[i].Input = change(i, n.Arms[i].Input)
			}
		})
	}
	return n
}

func changed[N any](n *N, change func(*N)) *N {
	copied := *n
	change(&copied)
	return &copied
}

// planWithin plans the subqueries in a physical plan's expressions, and returns their cost.
func (p *planner) planWithin(n algebra.Node) float64 { return p.planWithinPart(n, 1) }

// planWithinPart does so for a plan of which only some fraction is likely to run.
func (p *planner) planWithinPart(n algebra.Node, fraction float64) (cost float64) {
	rows := n.Props().Rows
	for i, input := range algebra.Inputs(n) {
		// A table that is looked up gives only the rows that match.
		if join, ok := n.(*algebra.Join); !ok || i == 0 || join.Method != algebra.Lookup {
			rows = max(rows, input.Props().Rows)
		}
		cost += p.planWithinPart(input, fractionOfInput(n, i, fraction))
	}
	algebra.EachTraits(n, func(t *algebra.Traits) { cost += p.planSubqueries(t, max(rows*fraction, min(rows, fewRows))) })
	return cost
}

// fractionOfInput returns how much of a node's ith input runs for some fraction of the node's rows.
func fractionOfInput(n algebra.Node, i int, fraction float64) float64 {
	switch n := n.(type) {
	case *algebra.Limit:
		if n.Domain == nil && !n.CountsAll {
			return fractionOf(float64(n.Count)+float64(n.Offset), n.Input.Props().Rows)
		}
	case *algebra.Aggregate:
		if n.Clustered != nil || len(n.Calls) == 0 && !n.IsScalar {
			return fraction
		}
	case *algebra.Filter, *algebra.Compute, *algebra.Join:
		if i == 0 {
			return fraction
		}
	}
	return 1
}

// planSubqueries plans those of an expression that is evaluated on so many rows, and returns their cost.
func (p *planner) planSubqueries(t *algebra.Traits, rows float64) (cost float64) {
	for _, sub := range t.Subqueries {
		if sub.Planned != nil {
			continue
		}
		// A second row of a scalar is an error.
		input, most := sub.Input, map[algebra.Use]uint64{algebra.Scalar: 2, algebra.Exists: 1}[sub.Use]
		if sub.Use == algebra.Exists {
			input = someRow(input)
		}
		sub.Planned = p.dependent(input, sub.Parameters, rows, algebra.SetOf(sub.Outputs...), most)
		if seeking := p.seeking(sub, rows); seeking != nil {
			sub.Planned, sub.Seeks = seeking, true
		}
		cost += sub.Planned.Input.Props().Cost + p.planWithin(sub.Planned.Input)
	}
	return cost
}

// seeking returns a plan for IN that searches for each of so many values, or nil unless that costs less than listing all the subquery's rows.
// Beside a match it has a NULL, and for a NULL that is sought any row, if there are such.
func (p *planner) seeking(sub *algebra.Subquery, rows float64) *algebra.Dependent {
	listing := sub.Planned.Input.Props()
	if sub.SoughtType == nil || sub.IsVolatile || listing.Cost+listing.Rows*perBuild < rows*perApply {
		return nil
	}
	typ, output := *sub.SoughtType, p.query.Columns.Of(sub.Outputs[0])
	if _, isStored := p.origins[sub.Outputs[0]]; !isStored || typ.Kind != output.Type.Kind || !slices.Contains([]expr.Kind{expr.Int, expr.Text, expr.Date, expr.Datetime}, typ.Kind) ||
		typ.Variant != output.Type.Variant || typ.Kind == expr.Text && typ.Collation != output.Type.Collation {
		return nil
	}
	sought, union := p.query.Columns.AddNamed("sought", sqlexpr.SQLType(&typ), typ), &algebra.Union{Columns: sub.Outputs}
	add := func(conditions ...sql.Expression) {
		filter := &algebra.Filter{Input: sub.Input}
		for _, condition := range conditions {
			filter.Conditions = append(filter.Conditions, p.compiled(condition))
		}
		union.Arms = append(union.Arms, algebra.Arm{Input: &algebra.Limit{Input: filter, Count: 1}, Columns: sub.Outputs})
	}
	if add(expression.NewEquals(output.Field, p.field(sought))); output.Type.Nullable {
		add(expression.NewIsNull(output.Field))
	}
	if typ.Nullable {
		add()
	}
	planned := p.dependent(union, append(slices.Clip(sub.Parameters), sought), rows, algebra.SetOf(sub.Outputs...), 0)
	if planned.Input.Props().Cost+rows*perApply > listing.Cost+listing.Rows*perBuild {
		return nil
	}
	return planned
}

// someRow returns a plan that has a row exactly if another has.
func someRow(n algebra.Node) algebra.Node {
	switch n := unshared(n).(type) {
	case *algebra.Sort:
		return someRow(n.Input)
	case *algebra.Limit:
		if n.Offset == 0 && n.Count > 0 {
			return someRow(n.Input)
		}
	case *algebra.Aggregate:
		if !n.IsScalar {
			return someRow(n.Input)
		}
	case *algebra.Compute:
		return someRow(n.Input)
	}
	return n
}

// hoisted takes out of a plan the conditions that read columns of an enclosing one, as far as they can be applied after it.
func hoisted(n algebra.Node) (algebra.Node, []*algebra.Expr) {
	if algebra.Free(n).IsEmpty() {
		return n, nil
	}
	own := algebra.Provides(n)
	var lifted []*algebra.Expr
	keep := func(conditions []*algebra.Expr) []*algebra.Expr {
		outer := only(conditions, func(e *algebra.Expr) bool { return !e.Reads.Within(own) })
		lifted = append(lifted, outer...)
		return without(conditions, outer)
	}
	var visit func(i int, n algebra.Node) algebra.Node
	visit = func(_ int, n algebra.Node) algebra.Node {
		switch n := n.(type) {
		case *algebra.Filter:
			return &algebra.Filter{Input: visit(0, n.Input), Conditions: keep(n.Conditions)}
		case *algebra.Compute:
			return withInputs(n, visit)
		case *algebra.Join:
			if n.Kind == algebra.Inner {
				return &algebra.Join{Left: visit(0, n.Left), Right: visit(0, n.Right), Conditions: keep(n.Conditions)}
			}
			return changed(n, func(n *algebra.Join) { n.Left = visit(0, n.Left) })
		}
		return n
	}
	if rest := visit(0, n); algebra.Free(rest).IsEmpty() && !algebra.IsVolatile(n) {
		return rest, lifted
	}
	return n, nil
}
