package physical

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// leastSampled is the size below which a table's statistics cannot matter.
const leastSampled = 64

// table is what is known of one use of a stored table.
type table struct {
	*algebra.Scan
	planner *planner
	indexes []column.Index
	key     algebra.Set
	// rows is negative until it has been asked for.
	rows   float64
	sample *column.Sample
	// passes has the sampled rows for which each condition so far is true.
	passes map[*algebra.Expr]mask
}

// origin is a stored column.
type origin struct {
	*table
	ordinal int
}

func (p *planner) addTables() {
	p.tables, p.origins = map[*algebra.Scan]*table{}, map[algebra.ID]origin{}
	for _, scan := range p.query.Scans {
		t := &table{Scan: scan, planner: p, indexes: scan.Table.Indexes(), key: scan.PrimaryKey(), rows: -1}
		p.tables[scan] = t
		for ordinal, id := range scan.Columns {
			p.origins[id] = origin{t, ordinal}
		}
	}
}

func (t *table) size() float64 {
	if t.rows < 0 {
		rows, _, err := t.Table.RowCount(t.planner.ctx)
		abort.Check(err)
		t.rows = max(float64(rows), 1)
	}
	return t.rows
}

// sampled returns nil for a table that is too small to need statistics.
func (t *table) sampled() *column.Sample {
	if t.sample == nil && (t.size() >= leastSampled || t.planner.hasLargeTable()) {
		t.sample = abort.Must(t.Table.Sample(t.planner.ctx))
	}
	if t.sample == nil || t.sample.Len() == 0 {
		return nil
	}
	return t.sample
}

// hasLargeTable reports whether the statement reads a table beside which the rows of a small one matter.
func (p *planner) hasLargeTable() bool {
	return slices.ContainsFunc(p.query.Scans, func(scan *algebra.Scan) bool { return p.tables[scan].size() >= leastSampled*leastSampled })
}

func (t *table) typeOf(ordinal int) *expr.Type {
	return &t.planner.query.Columns.Of(t.Columns[ordinal]).Type
}

// isUnique reports whether an equality on each of some columns finds at most one row.
func (t *table) isUnique(has func(ordinal int) bool) bool {
	return slices.ContainsFunc(t.indexes, func(index column.Index) bool {
		return index.IsUnique && !slices.ContainsFunc(index.Columns, func(ordinal int) bool { return !has(ordinal) })
	})
}

// distinct estimates how many values the column has.
func (o origin) distinct() float64 {
	if o.isUnique(func(ordinal int) bool { return ordinal == o.ordinal }) || o.sampled() == nil {
		return o.size()
	}
	return min(o.sample.Distinct(o.ordinal, o.typeOf(o.ordinal)), o.size())
}

// skew is [column.Sample.Skew].
func (o origin) skew() float64 {
	if o.distinct() >= o.size() {
		return 0
	}
	return o.sample.Skew(o.ordinal, o.typeOf(o.ordinal))
}

// isIndexed reports whether an index starts with the column.
func (o origin) isIndexed() bool {
	return slices.ContainsFunc(o.indexes, func(index column.Index) bool { return index.Columns[0] == o.ordinal })
}

// distinct estimates how many values some columns have together, among so many rows.
func (p *planner) distinct(columns algebra.Set, rows float64) float64 {
	byTable := map[*table]float64{}
	for id := range columns.All() {
		o, isStored := p.origins[id]
		if !isStored {
			return rows
		}
		byTable[o.table] = min(max(byTable[o.table], 1)*o.distinct(), o.size())
	}
	all := 1.0
	for _, count := range byTable {
		all *= count
	}
	return min(all, rows)
}

// valuesLeft estimates how many values of some of a table's columns pass those conditions that read no others.
func (t *table) valuesLeft(columns algebra.Set, conditions []*algebra.Expr) float64 {
	own := only(conditions, func(e *algebra.Expr) bool { return e.Reads.Within(columns) })
	values := t.planner.distinct(columns, t.size()) * t.share(own)
	for _, e := range own {
		if found := t.termOf(e, e.Bound); found != nil && found.Test == column.In && columns.Sole() != 0 {
			values = min(values, float64(len(found.Values)))
		}
	}
	if o := t.planner.origins[columns.Sole()]; len(own) > 0 && o.table == t && o.skew() > 0 {
		// A large share of the rows may have a small share of the values.
		values = min(values, o.spanOf(own))
	}
	return max(values, 1)
}

// spanOf returns how many integers lie within the column's sampled values that pass some conditions. It is infinite if nothing says.
func (o origin) spanOf(conditions []*algebra.Expr) float64 {
	within := maskOf(expr.All(o.sample.Len()))
	for _, e := range conditions {
		if passing, ok := o.passing(e); ok {
			within.and(passing)
		}
	}
	if within.count() < fewRows {
		return math.Inf(1)
	}
	return column.Span(o.sample.Vector(o.ordinal, o.typeOf(o.ordinal)), o.typeOf(o.ordinal), func(i int32) bool { return within[i/64]&(1<<(i%64)) != 0 })
}

// determined returns some columns with all those of each table whose primary key is among them.
func (p *planner) determined(columns algebra.Set) algebra.Set {
	for id := range columns.All() {
		if d := p.domains[id]; d != nil {
			columns = columns.With(d.Parameters...)
		} else if o, ok := p.origins[id]; ok && o.hasKeyIn(columns) {
			columns = columns.With(o.Columns...)
		}
	}
	return columns
}

func (t *table) hasKeyIn(columns algebra.Set) bool { return t.key != nil && t.key.Within(columns) }

// selectivity guesses the share of rows that pass some conditions, by their form.
func (p *planner) selectivity(conditions []*algebra.Expr) float64 {
	share := 1.0
	for _, e := range conditions {
		if name, _ := sqlexpr.Operation(e.Bound); name == "=" || name == "<=>" || name == "in" || name == "is null" {
			share *= equalitySelectivity
		} else {
			share *= otherSelectivity
		}
	}
	return max(share, 1e-4)
}

// mask has a bit for each sampled row.
type mask [column.SampleSize / 64]uint64

func (m *mask) and(other *mask) {
	for i := range m {
		m[i] &= other[i]
	}
}

func (m *mask) or(other *mask) {
	for i := range m {
		m[i] |= other[i]
	}
}

func (m *mask) count() (n float64) {
	for _, word := range m {
		n += float64(bits.OnesCount64(word))
	}
	return n
}

func maskOf(rows expr.Selection) (m mask) {
	for _, i := range rows {
		m[i/64] |= 1 << (i % 64)
	}
	return m
}

// passing returns the sampled rows for which a condition on the table alone is true, if it can be tried.
func (t *table) passing(e *algebra.Expr) (_ *mask, ok bool) {
	if isCostly(e) || e.IsForeign || t.sampled() == nil {
		return nil, false
	}
	if m, known := t.passes[e]; known {
		return &m, true
	}
	rows, err := sampledRows{t.sample, t.Columns}.passing(t.planner.ctx, e, slices.Clone(expr.All(t.sample.Len())))
	if err != nil {
		return nil, false
	} else if t.passes == nil {
		t.passes = map[*algebra.Expr]mask{}
	}
	m := maskOf(rows)
	t.passes[e] = m
	return &m, true
}

// share estimates the share of the table's rows that pass some conditions on it alone.
func (t *table) share(conditions []*algebra.Expr) float64 {
	if len(conditions) == 0 {
		return 1
	}
	var all *mask
	var tried, untried []*algebra.Expr
	for _, e := range conditions {
		switch m, ok := t.passing(e); {
		case !ok:
			untried = append(untried, e)
			continue
		case all == nil:
			all = m
		default:
			all.and(m)
		}
		tried = append(tried, e)
	}
	share := t.planner.selectivity(untried)
	if all == nil {
		return share
	}
	return share * t.shareOf(all.count(), func() float64 {
		// If the conditions are independent, their own shares say more.
		product := 1.0
		for _, e := range tried {
			m, _ := t.passing(e)
			product *= t.shareOf(m.count(), func() float64 { return t.byValues(t.termOf(e, e.Bound)) })
		}
		return product
	})
}

// shareOf returns the share of the table for which so many sampled rows stand. If there are hardly any, it is at most what rare says.
func (t *table) shareOf(sampled float64, rare func() float64) float64 {
	size := float64(t.sample.Len())
	if sampled > 2 || size >= t.size() {
		return max(sampled, leastRows) / size
	}
	return min(rare(), (sampled+0.5)/size)
}

// byValues returns the share of rows that have a term's values, if all values are as common. It is 1 for another kind of term.
func (t *table) byValues(listed *term) float64 {
	if listed == nil || listed.Test != column.In {
		return 1
	}
	return min(float64(len(listed.Values))/origin{t, listed.Ordinal}.distinct(), 1)
}
