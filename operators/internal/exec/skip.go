package exec

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// skipping reads the first row with each value of a column, and searches again beyond that value.
// If the values prove to be many, it reads all the rows that are left.
func (x *env) skipping(n *algebra.Read, s source) operator {
	const rowsPerSkip = 32
	search, allowance := n.Searches[0], int(n.Found)/rowsPerSkip+column.FewProbes
	ordinal, key, eval := slices.Index(n.Scan.Columns, n.Skips), x.fieldsOf([]algebra.ID{n.Skips})[0], x.newEvaluator()
	read := *n
	read.Needed = n.Needed.With(n.Skips)
	x.note(n, "from the store")
	return x.inChildren(func(child *env) (operator, error) {
		if len(search.Boxes) == 0 {
			return nil, nil
		}
		rows, err := child.fetch(&read, s, []column.Search{search}, n.Filter, 1, nil)
		if search.Boxes, allowance = nil, allowance-1; err != nil || allowance < 0 {
			return rows, err
		}
		first, err := rows.next()
		if first == nil {
			return nil, err
		}
		v, err := eval.eval(key.Typed, first, expr.All(1))
		if err != nil {
			return nil, err
		}
		for _, beyond := range after(ordinal, keyValue(key.Typed.Type, v, 0), search.Descending) {
			for _, box := range n.Searches[0].Boxes {
				search.Boxes = append(search.Boxes, append(slices.Clip(box), beyond))
			}
		}
		return startingWith(first.slice(0, 1), inTurn()), nil
	})
}

// after returns restrictions of which each value that an index has after one meets some. NULL is the least.
func after(ordinal int, value any, isDescending bool) []column.Restriction {
	switch {
	case value == nil && isDescending:
		return nil
	case value == nil:
		return []column.Restriction{{Ordinal: ordinal, Test: column.NotNull}}
	case isDescending:
		return []column.Restriction{{Ordinal: ordinal, Test: column.Less, Values: []any{value}}, {Ordinal: ordinal, Values: []any{nil}}}
	}
	return []column.Restriction{{Ordinal: ordinal, Test: column.Greater, Values: []any{value}}}
}
