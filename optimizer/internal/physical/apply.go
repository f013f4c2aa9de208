package physical

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
)

// apply has a join run its item's plan for the rows on its left, with the keys as conditions within that plan. It reports
// whether it did, which it does not if the item can also run by itself and that costs less.
func (b *block) apply(join *algebra.Join, s step) bool {
	inner, input := slices.Clone(s.filter), s.node
	for _, key := range s.keys {
		if narrowed := b.narrowed(input, key); narrowed != nil {
			input = narrowed
		} else {
			inner = append(inner, key.condition)
		}
	}
	var most uint64
	rest := join.Conditions
	if s.kind == algebra.Semi || s.kind == algebra.Anti {
		inner, rest, most = append(inner, rest...), nil, 1
	}
	node := &algebra.Filter{Input: input, Conditions: inner}
	needed := join.Needed.Union(algebra.ReadsOf(rest)).Intersect(s.columns)
	dependent := b.dependent(node, algebra.Free(node).List(), max(s.wanted, 1), needed, most)
	if s.planned != nil && (dependent.Input.Props().Cost > s.planned.Props().Cost || algebra.IsVolatile(s.node)) {
		return false
	}
	join.Right, join.Dependent, join.Conditions = dependent.Input, dependent, rest
	return true
}

// narrowed returns a plan in which a key of a stored column is tested beside that column's table. It returns
// nil if the plan is only that table, or if the key cannot be tested so early.
func (b *block) narrowed(n algebra.Node, key oriented) algebra.Node {
	id := key.operands[key.own].Column()
	o, isStored := b.origins[id]
	if !isStored || !isComparedAsStored(o.typeOf(o.ordinal), &key.converted[key.own].Typed.Type) {
		return nil
	}
	var narrow func(n algebra.Node, isTop bool) algebra.Node
	narrow = func(n algebra.Node, isTop bool) algebra.Node {
		passes := true
		switch n := unshared(n).(type) {
		case *algebra.Scan, *algebra.Join:
			if _, isScan := n.(*algebra.Scan); isScan && isTop {
				return nil
			}
			return &algebra.Filter{Input: n, Conditions: []*algebra.Expr{key.condition}}
		case *algebra.Aggregate:
			passes, isTop = !n.IsScalar && slices.Contains(n.Keys, id), false
		case *algebra.Window:
			passes, isTop = slices.Contains(n.Partition, id), false
		case *algebra.Compute, *algebra.Sort:
			isTop = false
		case *algebra.Filter:
		default:
			return nil
		}
		if n = unshared(n); passes {
			if input := narrow(algebra.Inputs(n)[0], isTop); input != nil {
				return withInputs(n, func(int, algebra.Node) algebra.Node { return input })
			}
		}
		return nil
	}
	return narrow(n, true)
}
