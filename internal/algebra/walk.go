package algebra

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
)

// Query is the plan of a whole read.
type Query struct {
	Root    Node
	Outputs []*Expr
	Columns *Columns
	// Parameters are the columns for what it reads of an enclosing statement's row, and Arguments the fields of that row.
	Parameters []ID
	Arguments  []sql.Expression
	// Domain has the parameters, in a physical plan that has any.
	Domain *Domain
	// RowNumber is a column of integers that the operators may use for their own ends.
	RowNumber ID
	// Acts says that it calls a function whose effects can be seen, and so must not read ahead.
	Acts bool
	// Locks says that the statement may lock what it reads.
	Locks bool
	// Scans has all its stored tables.
	Scans []*Scan
}

// Inputs returns the nodes beneath one.
func Inputs(n Node) []Node {
	var input Node
	switch n := n.(type) {
	case *Lock:
		input = n.Input
	case *Foreign:
		input = n.Input
	case *Values:
		input = n.Input
	case *Filter:
		input = n.Input
	case *Compute:
		input = n.Input
	case *Aggregate:
		input = n.Input
	case *Sort:
		input = n.Input
	case *Cutoff:
		input = n.Input
	case *Limit:
		if input = n.Input; n.Counter != nil {
			return []Node{input, n.Counter.Input}
		}
	case *Window:
		input = n.Input
	case *Join:
		return []Node{n.Left, n.Right}
	case *Bet:
		return []Node{n.Eager, n.Patient}
	case *Recursion:
		return []Node{n.Anchor.Input, n.Step.Input}
	case *Union:
		return inputsOf(n.Arms)
	case ThresholdNode:
		return inputsOf(n.Common().Arms)
	}
	if input == nil {
		return nil
	}
	return []Node{input}
}

func inputsOf(arms []Arm) []Node {
	inputs := make([]Node, len(arms))
	for i, arm := range arms {
		inputs[i] = arm.Input
	}
	return inputs
}

// EachTraits calls visit for each expression or call that a node evaluates itself.
func EachTraits(n Node, visit func(*Traits)) {
	var exprs []*Expr
	switch n := n.(type) {
	case *Read:
		exprs = n.Filter
	case *Foreign:
		if n.Argument != nil {
			exprs = []*Expr{n.Argument}
		}
	case *Values:
		exprs = slices.Concat(n.Tuples...)
	case *Filter:
		exprs = n.Conditions
	case *Compute:
		exprs = n.Exprs
	case *Join:
		exprs = n.Tests()
		for _, key := range slices.Concat(n.Keys...) {
			exprs = append(exprs, key.Left, key.Right)
		}
	case *Aggregate:
		for i := range n.Calls {
			visit(&n.Calls[i].Traits)
		}
	case *Window:
		for i := range n.Calls {
			visit(&n.Calls[i].Traits)
		}
	}
	for _, e := range exprs {
		visit(&e.Traits)
	}
}

// Has reports whether any node of a plan passes a test, outside its subqueries.
func Has(n Node, test func(Node) bool) bool {
	return test(n) || slices.ContainsFunc(Inputs(n), func(input Node) bool { return Has(input, test) })
}

// HasTraits reports whether any expression of a plan passes a test.
func HasTraits(n Node, test func(*Traits) bool) bool {
	return Has(n, func(n Node) (found bool) {
		EachTraits(n, func(t *Traits) { found = found || test(t) })
		return found
	})
}

// IsVolatile reports whether a plan may give other rows when it runs again.
func IsVolatile(n Node) bool { return HasTraits(n, func(t *Traits) bool { return t.IsVolatile }) }

// Provides returns the columns of a node's rows.
func Provides(n Node) (columns Set) {
	switch n := n.(type) {
	case *Scan:
		return SetOf(n.Columns...)
	case *Read:
		return SetOf(n.Scan.Columns...).With(n.Handle)
	case *Domain:
		return SetOf(n.Parameters...).With(n.Tag)
	case *Union:
		return SetOf(n.Columns...)
	case *Recursion:
		return SetOf(n.Columns...)
	case *Previous:
		return SetOf(n.Columns...)
	case *Shared:
		return SetOf(n.Columns...)
	case ThresholdNode:
		return SetOf(n.Common().Columns...)
	case *Limit:
		return Provides(n.Input)
	case *Bet:
		return Provides(n.Eager)
	case *Join:
		if !n.Kind.ListsPairs() {
			return Provides(n.Left).With(n.Count)
		}
	case *Foreign:
		columns = SetOf(n.Columns...)
	case *Values:
		columns = SetOf(n.Columns...)
	case *Compute:
		columns = SetOf(n.Columns...)
	case *Aggregate:
		for _, call := range n.Calls {
			columns = columns.With(call.Column)
		}
	case *Window:
		for _, call := range n.Calls {
			columns = columns.With(call.Column)
		}
	}
	for _, input := range Inputs(n) {
		columns = columns.Union(Provides(input))
	}
	return columns
}

// Free returns the columns that a logical plan reads and does not have.
func Free(n Node) Set {
	var reads, own Set
	var visit func(n Node)
	visit = func(n Node) {
		EachTraits(n, func(t *Traits) { reads = reads.Union(t.Reads) })
		inputs := Inputs(n)
		switch n := n.(type) {
		case *Compute:
			own = own.With(n.Columns...)
		case *Join:
			own = own.With(n.Count)
		case *Union, *Recursion, *Aggregate, *Window, *Foreign, *Values, ThresholdNode:
			own = own.Union(Provides(n))
		default:
			if len(inputs) == 0 {
				own = own.Union(Provides(n))
			}
		}
		for _, input := range inputs {
			visit(input)
		}
	}
	visit(n)
	return reads.Minus(own)
}

// Reads returns the columns whose values the nodes of a logical plan look at. A column that an arm gives to its node is among them.
func Reads(n Node) (reads Set) {
	EachTraits(n, func(t *Traits) { reads = reads.Union(t.Reads) })
	var order []SortKey
	var arms []Arm
	switch n := n.(type) {
	case *Aggregate:
		if reads = reads.With(n.Keys...); n.Pruned != nil {
			reads = reads.Union(Provides(n))
		}
	case *Sort:
		order = n.Keys
	case *Window:
		reads, order = reads.With(n.Partition...), n.Order
	case *Union:
		arms = n.Arms
	case *Recursion:
		arms = []Arm{n.Anchor, n.Step}
	case *Shared:
		reads = reads.With(n.Columns...)
	}
	for _, key := range order {
		reads = reads.With(key.Column)
	}
	for _, arm := range arms {
		reads = reads.With(arm.Columns...)
	}
	for _, input := range Inputs(n) {
		reads = reads.Union(Reads(input))
	}
	return reads
}

// IsTied reports whether a plan reads the rows that a node outside it supplies: an enclosing query's, or a recursion's last round.
func IsTied(n Node) bool { return isTied(n, nil) }

func isTied(n Node, rounds []*int) bool {
	switch n := n.(type) {
	case *Domain:
		return true
	case *Previous:
		return !slices.Contains(rounds, n.Round)
	case *Recursion:
		rounds = append(slices.Clip(rounds), n.Previous.Round)
	case *Join:
		if n.Dependent != nil {
			return isTied(n.Left, rounds)
		}
	}
	return slices.ContainsFunc(Inputs(n), func(input Node) bool { return isTied(input, rounds) })
}
