package physical

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// lookup is how a table can be searched for the keys and the bounds of a join.
type lookup struct {
	*table
	// keys has those on its columns, the one with the most values first. For an OR it has one such key for each arm.
	keys        [][]algebra.Key
	isCacheable bool
	// ordinals has the columns that are read.
	ordinals []int
	// posted is how many rows have one value of the first keys.
	posted float64
	// probes find so many rows for a row on the left. There are none if no index serves.
	probes []algebra.Probe
	found  float64
}

// lookupOf returns nil unless a step's item is a table that can be searched by a key, by a bound, or by a key in each arm of an OR.
func (b *block) lookupOf(s *step) *lookup {
	scan, isScan := s.node.(*algebra.Scan)
	if !isScan {
		return nil
	}
	// Many orders of a join reach a table by the same conditions.
	for _, known := range s.lookups {
		if slices.Equal(known.settled, s.settled) {
			return known.lookup
		}
	}
	look := b.tables[scan].lookupFor(s)
	s.lookups = append(s.lookups, knownLookup{s.settled, look})
	return look
}

// knownLookup is that of a table for some conditions.
type knownLookup struct {
	settled []*algebra.Expr
	*lookup
}

func (t *table) lookupFor(s *step) *lookup {
	read := s.needed.Union(algebra.ReadsOf(s.filter))
	look, constants := &lookup{table: t, ordinals: t.ordinalsOf(read)}, t.constantBox(s.filter)
	if keys, posted := t.storedKeys(s.keys); keys != nil {
		look.keys, look.posted = [][]algebra.Key{keys}, posted
	}
	for i := 0; s.keys == nil && i < len(s.arms); i++ {
		keys, posted := t.storedKeys(s.arms[i])
		if keys == nil {
			look.keys = nil
			break
		}
		look.keys, look.posted = append(look.keys, keys[:1]), look.posted+posted
	}
	if best := t.bestProbe(t.testsOf(slices.Concat(s.keys, s.bounds)), constants, nil); best != nil {
		look.probes, look.found = []algebra.Probe{best.Probe}, best.found
	}
	for i := 0; s.keys == nil && i < len(s.arms); i++ {
		best := t.bestProbe(t.testsOf(s.arms[i]), constants, nil)
		if i == 0 || best == nil {
			look.probes, look.found = nil, 0
		}
		if best == nil {
			break
		}
		look.probes, look.found = append(look.probes, best.Probe), look.found+best.found
	}
	if look.keys == nil && look.probes == nil {
		return nil
	}
	look.isCacheable = look.keys != nil && t.isCacheable(read)
	return look
}

func isComparedAsStored(stored, compared *expr.Type) bool {
	return stored.HasDate() && compared.HasDate() ||
		stored.Kind == compared.Kind && stored.Kind != expr.JSON && stored.Variant != expr.Geometry && (stored.Kind != expr.Text || stored.Collation == compared.Collation)
}

// storedKeys returns the keys that are stored columns, and how many rows have one value of the first, which has the most values.
func (t *table) storedKeys(all []oriented) (keys []algebra.Key, posted float64) {
	posted = t.size() + 1
	for _, o := range all {
		own, isStored := t.planner.origins[o.operands[o.own].Column()]
		key := o.key()
		if !isStored || !isComparedAsStored(t.typeOf(own.ordinal), &key.Right.Typed.Type) {
			continue
		}
		key.Ordinal = own.ordinal
		if rows := t.size() / own.distinct(); rows < posted {
			keys, posted = slices.Insert(keys, 0, key), rows
		} else {
			keys = append(keys, key)
		}
	}
	return keys, posted
}

// testsOf returns what some keys and bounds say of the table's columns.
func (t *table) testsOf(comparisons []oriented) (all []algebra.Test) {
	for _, o := range comparisons {
		own, isStored := t.planner.origins[o.operands[o.own].Column()]
		if !isStored {
			continue
		}
		name, key, stored := o.name, o.key(), t.typeOf(own.ordinal)
		if o.own == 1 {
			name = sqlexpr.Mirrored(name)
		}
		test := algebra.Test{Ordinal: own.ordinal, Test: tests[name], Value: key.Left, MatchesNull: key.MatchesNull}
		switch compared := &key.Right.Typed.Type; {
		case isComparedAsStored(stored, compared) && (o.isEquality() || isIndexedInOrder(stored)):
			all = append(all, test)
		case stored.Kind == expr.Int && stored.Variant == expr.Plain && (compared.Kind == expr.Decimal || compared.Kind == expr.Double):
			test.Value = test.Value.As(expr.Convert(test.Value.Typed, expr.DoubleType))
			all = append(all, test)
		}
	}
	return all
}

// probing is a probe, and the rows that it is expected to find.
type probing struct {
	algebra.Probe
	found float64
}

// bestProbe returns the probe of the index in which some tests, with some constants, find the fewest rows. If there is an
// order, the index must give the rows in it. Otherwise a test must narrow the search. It returns nil if there is no such index.
func (t *table) bestProbe(all []algebra.Test, constants box, order []algebra.SortKey) (best *probing) {
	terms := slices.Clone(constants)
	for _, test := range all {
		terms = append(terms, &term{Restriction: column.Restriction{Ordinal: test.Ordinal, Test: test.Test, Values: []any{nil}}})
	}
	for i := 0; i < len(t.indexes) && len(all)+len(order) > 0; i++ {
		served, _, parts := terms.served(&t.indexes[i])
		p, bounds := &probing{Probe: algebra.Probe{Search: column.Search{Index: i}}}, 0
		var fixed box
		for _, term := range served {
			if term.source != nil {
				fixed = append(fixed, term)
			} else if p.Tests = append(p.Tests, all[slices.Index(terms, term)-len(constants)]); term.Test != column.In {
				bounds++
			}
		}
		isOrdered, isDescending := t.sorts(&t.indexes[i], []box{terms}, order)
		if len(order) > 0 && !isOrdered || len(order) == 0 && p.Tests == nil {
			continue
		}
		var keyed algebra.Set
		for _, ordinal := range t.indexes[i].Columns[:parts] {
			keyed = keyed.With(t.Columns[ordinal])
		}
		p.Boxes, p.Descending = []column.Box{fixed.restrictions()}, isDescending
		if p.found = t.size() / t.planner.distinct(keyed, t.size()) / (1 + float64(parts)/16); bounds > 0 {
			p.found *= otherSelectivity
		}
		// Nothing tells how wide a band is. The join gives up the index if it proves wide.
		if bounds > 1 {
			p.found = min(p.found, groupRows)
		}
		if best == nil || p.found < best.found {
			best = p
		}
	}
	return best
}

// probeCost returns that of the probes for one left row, which reads some share of what they find.
func (l *lookup) probeCost(share float64) (cost float64) {
	for _, probe := range l.probes {
		hasRows := l.isPrimary(probe.Index) || !l.planner.locks && l.indexes[probe.Index].HasRows(l.ordinals)
		cost += column.SearchCost(hasRows, 1, l.found*share/float64(len(l.probes)))
	}
	return cost
}

// postingCost is what a query pays towards the cache's postings of the first key. Without an index, a table that is not yet cached must be read whole.
func (l *lookup) postingCost() float64 {
	if l.probes != nil {
		return 0
	}
	return l.size() * perPostedRow
}
