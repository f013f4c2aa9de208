package physical

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// path is one way to find a table's rows.
type path struct {
	searches []column.Search
	// found estimates the rows, and cost is that of reading them all from the store.
	found, cost float64
	isOrdered   bool
}

// read chooses how a table is read. Whether the cache serves in place of the store is decided when it runs.
func (p *planner) read(scan *algebra.Scan, req request) *algebra.Read {
	t := p.tables[scan]
	conditions := p.factored(req.filter)
	boxes := t.boxesOf(conditions)
	read := &algebra.Read{Scan: scan, Filter: cheapFirst(conditions)}
	read.Needed = req.needed
	if sure := t.byKey(boxes, req.order); sure != nil {
		read.Searches, read.Found, read.Wanted = sure.searches, sure.found, sure.found
		read.Rows, read.Cost, read.IsOrdered = max(sure.found, leastRows), sure.cost, sure.isOrdered
		return read
	}
	paths := t.paths(boxes, req, t.ordinalsOf(req.needed.Union(algebra.ReadsOf(conditions))))
	read.Rows = max(min(t.size()*t.share(conditions), slices.MinFunc(paths, func(a, b path) int { return int(a.found - b.found) }).found), leastRows)
	read.Seek = t.seek(boxes)
	t.guard(conditions)
	cached, least := t.cachedCost(read, req.needed), 0.0
	for i, candidate := range paths {
		props := algebra.Properties{Needed: req.needed, Rows: read.Rows, Cost: candidate.cost, IsOrdered: candidate.isOrdered}
		// The cache has the rows in the order of the primary key.
		if !candidate.isOrdered || t.isPrimary(candidate.searches[0].Index) {
			props.Cost = min(props.Cost, cached)
		} else if cached < never {
			props.Cost = min(props.Cost, column.LocatedCost(candidate.found))
		}
		judged, wanted, sorting := props, req.rows, 0.0
		if len(req.order) > 0 && !candidate.isOrdered {
			wanted, sorting = 0, sortCost(read.Rows, req.rows)
		}
		// A small table may outgrow its plan, and is read quickly by any path. So that path is taken which suits the store.
		if t.size() < leastSampled {
			judged.Cost = candidate.cost
		}
		// Of two paths that the cache may replace, the better is that which costs less without it. One that is quick even then is not worth a risk.
		const tieBreak, quick = 1e-6, 100_000
		stored := candidate.cost * fractionOf(wanted, read.Rows)
		if cost := costFor(&judged, wanted) + sorting + min(stored, quick) + tieBreak*stored; i == 0 || cost < least {
			least, read.Properties, read.Searches = cost, props, candidate.searches
			read.Found, read.Wanted = candidate.found, candidate.found*fractionOf(wanted, read.Rows)
		}
	}
	if read.IsOrdered && req.rows > 0 {
		p.bets++
	}
	return read
}

func (t *table) ordinalsOf(columns algebra.Set) (ordinals []int) {
	for ordinal, id := range t.Columns {
		if columns.Has(id) {
			ordinals = append(ordinals, ordinal)
		}
	}
	return ordinals
}

func (t *table) isPrimary(index int) bool { return index < 0 || t.indexes[index].IsPrimary }

// byKey returns the path for a few values of a unique key, which needs no statistics. It returns nil if there are none.
func (t *table) byKey(boxes []box, order []algebra.SortKey) *path {
	for i := 0; i < len(t.indexes) && len(boxes) == 1; i++ {
		index := &t.indexes[i]
		if terms, points, parts := boxes[0].served(index); index.IsUnique && parts == len(index.Columns) && points <= fewRows && !terms.matchesNull() {
			isOrdered, isDescending := t.sorts(index, boxes, order)
			search := column.Search{Index: i, Boxes: []column.Box{terms.restrictions()}, Descending: isDescending}
			return &path{[]column.Search{search}, points, points * t.searchCost(i, 1), isOrdered || points <= 1 && len(order) > 0}
		}
	}
	return nil
}

// searchCost returns that of one range of an index, with so many rows.
func (t *table) searchCost(index int, rows float64) float64 {
	return column.SearchCost(t.isPrimary(index), 1, rows)
}

// whole returns the path through all of an index. It is costed for the size that a small table may grow to.
func (t *table) whole(index int) path {
	cost := t.searchCost(index, max(t.size(), leastSampled))
	if t.planner.locks {
		cost *= lockPenalty
	}
	return path{searches: []column.Search{{Index: index, Boxes: column.Everything.Boxes}}, found: t.size(), cost: cost}
}

// paths returns a pass over the table, and each search of indexes that narrows the rows or gives their order.
func (t *table) paths(boxes []box, req request, ordinals []int) []path {
	paths := []path{t.whole(-1)}
	for i := range t.indexes {
		candidate, narrows := t.search(i, boxes)
		if !t.planner.locks && !t.isPrimary(i) && t.indexes[i].HasRows(ordinals) {
			candidate.cost -= candidate.found * (column.SearchCost(false, 0, 1) - column.SearchCost(true, 0, 1))
		}
		if candidate.isOrdered, candidate.searches[0].Descending = t.sorts(&t.indexes[i], boxes, req.order); narrows || candidate.isOrdered {
			paths = append(paths, candidate)
		}
	}
	if united, ok := t.unite(boxes); ok {
		paths = append(paths, united)
	}
	return paths
}

// search returns the path through one index, and whether that leaves any rows out.
func (t *table) search(index int, boxes []box) (_ path, narrows bool) {
	search, served, ranges := column.Search{Index: index}, make([]box, len(boxes)), 0.0
	for i, b := range boxes {
		terms, points, _ := b.served(&t.indexes[index])
		if len(terms) == 0 {
			return t.whole(index), false
		}
		if served[i], search.Boxes = terms, append(search.Boxes, terms.restrictions()); len(boxes) == 1 || !t.contradicts(terms) {
			ranges += points
		}
	}
	found := t.size() * t.shareOfBoxes(served)
	return path{searches: []column.Search{search}, found: found, cost: column.SearchCost(t.isPrimary(index), ranges, found)}, true
}

// contradicts reports whether a box gives a column a value, or a lower bound, that another of its terms excludes, so that it has no rows.
// Bounds on a row of columns from both sides multiply out to many such boxes.
func (t *table) contradicts(b box) bool {
	hasOneValue := func(e *term) bool { return len(e.Values) == 1 && e.Values[0] != nil }
	for _, fixed := range b {
		if fixed.Test != column.In && !isLow(fixed) || !hasOneValue(fixed) {
			continue
		}
		typ := t.planner.query.Columns.Of(t.Columns[fixed.Ordinal]).Field.Type(t.planner.ctx)
		for _, other := range b {
			if other == fixed || other.Ordinal != fixed.Ordinal || !hasOneValue(other) || isLow(fixed) && !isHigh(other) {
				continue
			}
			if order, err := typ.Compare(t.planner.ctx, column.Current(fixed.Values[0]), column.Current(other.Values[0])); err == nil && !slices.Contains(passingOrders[other.Test], cmp.Compare(order, 0)) {
				return true
			}
		}
	}
	return false
}

func isLow(bound *term) bool  { return bound.Test == column.AtLeast || bound.Test == column.Greater }
func isHigh(bound *term) bool { return bound.Test == column.AtMost || bound.Test == column.Less }

// passingOrders says how a value that passes a test may compare with the test's own.
var passingOrders = map[column.Test][]int{column.In: {0}, column.Less: {-1}, column.AtMost: {-1, 0}, column.Greater: {1}, column.AtLeast: {0, 1}}

func (t *table) shareOfBoxes(boxes []box) float64 {
	byValues := func() (sum float64) {
		for _, b := range boxes {
			if t.contradicts(b) {
				continue
			}
			product := 1.0
			for _, term := range b {
				if term.Test == column.In && t.sampled() == nil {
					product *= min(equalitySelectivity*float64(len(term.Values)), otherSelectivity)
				} else if product *= t.byValues(term); term.Test != column.In && term.Test != column.NotNull {
					product *= otherSelectivity
				}
			}
			sum += product
		}
		return min(sum, 1)
	}
	if t.sampled() == nil || len(boxes) > mostBoxes {
		return byValues()
	}
	var found mask
	for _, b := range boxes {
		within := maskOf(expr.All(t.sample.Len()))
		for _, term := range b {
			if term.compiled == nil {
				term.compiled = t.planner.compiled(term.source)
			}
			if passing, ok := t.passing(term.compiled); ok {
				within.and(passing)
			}
		}
		found.or(&within)
	}
	return t.shareOf(found.count(), byValues)
}

// unite returns the path that searches for each box in the index that suits it, if each has one and they are not all the same.
func (t *table) unite(boxes []box) (united path, ok bool) {
	if len(boxes) < 2 || len(boxes) > mostBoxes {
		return united, false
	}
	for _, b := range boxes {
		var best *path
		for i := range t.indexes {
			if candidate, narrows := t.search(i, []box{b}); narrows && (best == nil || candidate.cost < best.cost) {
				best = &candidate
			}
		}
		if best == nil {
			return united, false
		}
		search := best.searches[0]
		if at := slices.IndexFunc(united.searches, func(known column.Search) bool { return known.Index == search.Index }); at >= 0 {
			united.searches[at].Boxes = append(united.searches[at].Boxes, search.Boxes...)
		} else {
			united.searches = append(united.searches, search)
		}
		united.found, united.cost = united.found+best.found, united.cost+best.cost
	}
	return united, len(united.searches) > 1
}

// sorts reports whether an index gives the rows of some boxes in an order, and in which direction it must then be read.
func (t *table) sorts(index *column.Index, boxes []box, order []algebra.SortKey) (isOrdered, isDescending bool) {
	var passed algebra.Set
	rest, isFirst := index.Order, true
	for _, key := range order {
		o, ok := t.planner.origins[key.Column]
		switch {
		case !ok || o.table != t:
			return false, false
		case t.hasKeyIn(passed):
			return true, isDescending
		case passed.Has(key.Column) || isFixed(boxes, o.ordinal):
			continue
		}
		for len(rest) > 0 && (isFixed(boxes, rest[0]) || passed.Has(t.Columns[rest[0]])) {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0] != o.ordinal || !isFirst && key.Descending != isDescending {
			return false, false
		}
		rest, passed, isDescending, isFirst = rest[1:], passed.With(key.Column), key.Descending, false
	}
	return len(order) > 0, isDescending
}

// seek returns the list of values, or the short range of integers, that all boxes share and that the fewest rows have, if that leaves out most rows.
func (t *table) seek(boxes []box) (best column.Box) {
	least := 1.0 / column.SoughtShare
	shared := slices.DeleteFunc(slices.Clone(boxes[0]), func(term *term) bool {
		return t.typeOf(term.Ordinal).Kind == expr.JSON || slices.ContainsFunc(boxes, func(b box) bool { return !slices.Contains(b, term) })
	})
	consider := func(terms box) {
		if t.sampled() == nil {
			return
		} else if share := t.shareOfBoxes([]box{terms}); share < least {
			best, least = terms.restrictions(), share
		}
	}
	for _, low := range shared {
		if low.Test == column.In {
			consider(box{low})
		}
		for _, high := range shared {
			if typ := t.typeOf(low.Ordinal); low.Ordinal != high.Ordinal || typ.Kind != expr.Int || typ.Variant != expr.Plain || !isLow(low) || !isHigh(high) {
				continue
			} else if _, count := (box{low, high}).restrictions().Integers(); float64(count) < t.size()/column.SoughtShare {
				consider(box{low, high})
			}
		}
	}
	return best
}

// isCacheable reports whether some of the table's columns are likely to be read from the cache.
func (t *table) isCacheable(columns algebra.Set) bool {
	return !t.planner.locks && t.Table.IsCacheable(t.planner.ctx, t.ordinalsOf(columns))
}

// cachedCost returns that of a read from the cache, which is huge if the cache cannot serve it.
func (t *table) cachedCost(read *algebra.Read, needed algebra.Set) float64 {
	if !t.isCacheable(needed.Union(algebra.ReadsOf(read.Filter))) {
		return never
	}
	rows := t.size()
	if read.Seek != nil {
		values := int64(len(read.Seek[0].Values))
		if len(read.Seek) > 1 {
			_, values = read.Seek.Integers()
		}
		rows = min(rows, max(read.Rows, rows*min(float64(values)/origin{t, read.Seek[0].Ordinal}.distinct(), 1))*perPosting)
	}
	// Later conditions see fewer rows.
	return rows*(perCachedRow+costOf(read.Filter[:min(len(read.Filter), 1)])) + read.Rows*costOf(read.Filter)
}

func (p *planner) newHandle() algebra.ID {
	return p.query.Columns.AddNamed("row", types.LongBlob, expr.BinaryType(expr.LongLength))
}
