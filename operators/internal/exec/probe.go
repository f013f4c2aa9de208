package exec

import (
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// prober searches the right table of a join by its indexes, for one stream.
type prober struct {
	source
	node *algebra.Join
	eval *evaluator
	// read has no estimates, which would make its batches small.
	read algebra.Read
}

func (x *env) newProber(n *algebra.Join) *prober {
	p := &prober{node: n, eval: x.newEvaluator(), read: *n.Right.(*algebra.Read)}
	p.source, p.read.Wanted, p.read.Found = x.sourceOf(&p.read), 0, 0
	return p
}

// keyValue returns a value as a search of an index takes it, with all its digits.
func keyValue(typ expr.Type, v *expr.Vector, i int32) any {
	typ.Scale, typ.Bits = max(typ.Scale, typ.Held), 0
	if typ.Kind == expr.Int || typ.Kind == expr.Double {
		typ.Variant = expr.Plain
	}
	return sqlexpr.Box(&typ, v, i)
}

// searchFor returns a probe's search, with a box for each row of a batch that can have a match.
func (p *prober) searchFor(probe *algebra.Probe, b *batch) (column.Search, error) {
	search, constants := probe.Search, probe.Boxes[0]
	width := len(probe.Tests) + len(constants)
	boxes, restrictions, values := make([]column.Box, b.size), make(column.Box, width*b.size), make([]any, len(probe.Tests)*b.size)
	for i := range boxes {
		boxes[i] = append(restrictions[i*width:i*width], constants...)
	}
	for _, test := range probe.Tests {
		v, err := p.eval.eval(test.Value.Typed, b, expr.All(b.size))
		if err != nil {
			return search, err
		}
		stored := p.eval.x.typeOf(p.read.Scan.Columns[test.Ordinal])
		for i, box := range boxes {
			r := column.Restriction{Ordinal: test.Ordinal, Test: test.Test, Values: values[:1:1]}
			switch values = values[1:]; restrict(&r, stored, &test, v, int32(i)) {
			case matchesNone:
				boxes[i] = nil
			case matchesSome:
				if box != nil {
					boxes[i] = append(box, r)
				}
			}
		}
	}
	search.Boxes = slices.DeleteFunc(boxes, func(box column.Box) bool { return box == nil })
	return search, nil
}

// reach says which of a column's values a test may match.
type reach uint8

const (
	matchesNone reach = iota
	matchesSome
	matchesAny
)

// restrict gives a restriction the value of a test, as one of the stored column's type.
func restrict(r *column.Restriction, stored *expr.Type, test *algebra.Test, v *expr.Vector, i int32) reach {
	typ, isLower := &test.Value.Typed.Type, r.Test == column.Greater || r.Test == column.AtLeast
	// beyond is for a value that is greater, or else less, than all that the column can hold.
	beyond := func(isGreater bool) reach {
		if r.Test == column.In || isLower == isGreater {
			return matchesNone
		}
		return matchesAny
	}
	switch {
	case v.IsNull(i) && !test.MatchesNull:
		return matchesNone
	case v.IsNull(i):
	case typ.Kind == expr.Int && typ.Unsigned != stored.Unsigned && v.Int(i) < 0:
		return beyond(typ.Unsigned)
	case typ.Kind != expr.Double || stored.Kind != expr.Int:
		r.Values[0] = keyValue(*typ, v, i)
	case math.Abs(v.Float(i)) >= 1<<53:
		// Several integers have each such value.
		return matchesAny
	case stored.Unsigned && v.Float(i) < 0:
		return beyond(false)
	case isLower:
		r.Test, r.Values[0] = column.AtLeast, int64(math.Floor(v.Float(i)))
	case r.Test == column.In:
		r.Values[0] = int64(v.Float(i))
	default:
		r.Test, r.Values[0] = column.AtMost, int64(math.Ceil(v.Float(i)))
	}
	return matchesSome
}

// rowsFor returns the rows that the probes find for a batch, and that pass the table's filter. The first batch of them has
// at most so many. charge, if set, is told of those that are read.
func (p *prober) rowsFor(x *env, b *batch, size int, charge func(rows int) error) (operator, error) {
	var searches []column.Search
	boxes := 0
	for i := range p.node.Probes {
		search, err := p.searchFor(&p.node.Probes[i], b)
		if err != nil {
			return nil, err
		} else if len(search.Boxes) > 0 {
			searches, boxes = append(searches, search), boxes+len(search.Boxes)
		}
	}
	if x.note(p.node.Right, "from the store"); boxes == 0 {
		return inTurn(), nil
	} else if boxes > column.FewProbes && !p.node.IsLate {
		p.NoteReads(p.ordinals, boxes)
	}
	if err := x.spend(column.SearchCost(true, float64(boxes), 0)); err != nil {
		return nil, err
	}
	read := &p.read
	if size == 1 {
		read = &algebra.Read{Properties: read.Properties, Scan: read.Scan, Wanted: 1, Found: 2}
	}
	rows, err := x.fetch(read, p.source, searches, p.read.Filter, size, charge)
	return x.counted(p.node.Right, rows), err
}

// matchesOf returns the pairs of one left row that pass some tests. It reads no further than it is asked to.
func (p *prober) matchesOf(x *env, left *batch, tests *conjunction, charge func(rows int) error) (operator, error) {
	rows, err := p.rowsFor(x, left, 1, charge)
	repeated, kept, out := &picker{needed: algebra.Provides(p.node.Left)}, &picker{needed: algebra.Provides(p.node.Left).Union(p.read.Needed)}, new(batch)
	return x.transformed(rows, func(right *batch) (*batch, error) {
		pairs := repeated.pick(left, make(expr.Selection, right.size))
		out.size, out.parts = right.size, append(append(out.parts[:0], pairs.parts...), right.parts...)
		passed, err := tests.passing(out, expr.All(out.size))
		if err != nil {
			return nil, err
		}
		return kept.keep(out, passed), nil
	}), err
}

// walk returns an inner join that takes one left row at a time.
func (x *env) walk(left operator, n *algebra.Join) operator {
	left = singly(left)
	p, tests := x.newProber(n), x.newConjunction(n.Conditions)
	return x.inChildren(func(child *env) (operator, error) {
		row, err := left.next()
		if row == nil {
			return nil, err
		}
		return p.matchesOf(child, row, tests, nil)
	})
}
