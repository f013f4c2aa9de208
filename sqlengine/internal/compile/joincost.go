package compile

import (
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/memo"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// coster prices joins by the rows that their filters leave. The stock one takes an equality on
// an index to keep half a table, and so hashes a large table to join it to a few rows.
type coster struct {
	stock memo.Coster
}

// Costs are in rows of a scan.
const (
	seekCost  = 3
	fetchCost = 2
	hashCost  = 2
	emitCost  = 0.5
	// Any plan will do for tables with fewer rows than this.
	fewRows = 256
)

// estimate is kept in the place of a group's stock statistics, which it passes on.
type estimate struct {
	sql.Statistic
	rows float64
	// read is the cost of a table's rows. That of a join is with its group.
	read float64
	// largest is the size of the largest table beneath.
	largest float64
}

func (c coster) EstimateCost(ctx *sql.Context, n memo.RelExpr, statistics sql.StatsProvider) (float64, error) {
	rel, ok := n.(memo.JoinRel)
	e := estimator{ctx, statistics}
	if !ok || e.of(n.Group()).largest < fewRows {
		return c.stock.EstimateCost(ctx, n, statistics)
	}
	join := rel.JoinPrivate()
	left, right := e.of(join.Left), e.of(join.Right)
	cost := left.read + emitCost*e.of(n.Group()).rows
	switch n := n.(type) {
	case *memo.LookupJoin:
		return cost + left.rows*(seekCost+fetchCost*matches(n.Lookup, n.Injective, left, right)), nil
	case *memo.ConcatJoin:
		for _, lookup := range n.Concat {
			cost += left.rows * (seekCost + fetchCost*matches(lookup, false, left, right))
		}
		return cost, nil
	case *memo.HashJoin:
		return cost + left.rows + right.read + hashCost*right.rows, nil
	case *memo.RangeHeapJoin:
		return cost + right.read + left.rows*right.rows/2, nil
	}
	return cost + left.rows*(seekCost+right.read+join.Right.Cost+right.rows), nil
}

// matches guesses how many rows one lookup reads.
func matches(lookup *memo.IndexScan, isUnique bool, left, right *estimate) float64 {
	keys := lookup.Table.Expressions()
	switch {
	case isUnique:
		return 1
	case !slices.ContainsFunc(keys, func(key sql.Expression) bool { return len(query.Fields(key)) > 0 }):
		// It finds the same rows for each row on the left.
		return max(right.largest/10, 2)
	}
	return 1 + max(right.largest/left.largest, 1)/float64(len(keys))
}

type estimator struct {
	ctx        *sql.Context
	statistics sql.StatsProvider
}

func (e estimator) of(group *memo.ExprGroup) *estimate {
	stock := group.RelProps.GetStats()
	if known, ok := stock.(*estimate); ok {
		return known
	}
	var result estimate
	switch n := group.First.(type) {
	case memo.JoinRel:
		result = e.ofJoin(group, n.JoinPrivate())
	case *memo.IndexScan:
		result = e.ofIndexScan(n)
	case *memo.Filter:
		result = *e.of(n.Child)
		result.rows *= selectivity(n)
	case *memo.Project, *memo.Distinct:
		result = *e.of(n.Children()[0])
	default:
		result.rows = float64(stock.RowCount())
		result.read, result.largest = result.rows, result.rows
	}
	result.Statistic, result.rows, result.largest = stock, max(result.rows, 1), max(result.largest, 1)
	group.RelProps.SetStats(&result)
	return &result
}

// ofJoin takes a join to be on a key of its smaller side, unless it knows of one.
func (e estimator) ofJoin(group *memo.ExprGroup, join *memo.JoinBase) estimate {
	left, right := e.of(join.Left), e.of(join.Right)
	rows := left.rows * right.rows
	if slices.ContainsFunc(join.Filter, isEquality) {
		rows /= min(left.largest, right.largest)
	}
	for n := range group.Iter() {
		if lookup, ok := n.(*memo.LookupJoin); ok && lookup.Injective && !lookup.Op.IsLeftOuter() {
			found := e.of(lookup.Right)
			rows = min(rows, e.of(lookup.Left).rows*found.rows/found.largest)
		}
	}
	switch {
	case join.Op.IsLeftOuter():
		rows = max(rows, left.rows)
	case join.Op.IsAnti():
		rows = left.rows
	case join.Op.IsSemi():
		rows = min(rows, left.rows)
	}
	return estimate{rows: rows, largest: max(left.largest, right.largest)}
}

func isEquality(e sql.Expression) bool { return is.A[*expression.Equals](e) }

func selectivity(filter *memo.Filter) float64 {
	// These conditions include those that the index has met.
	if is.A[*memo.IndexScan](filter.Child.First) {
		return 0.5
	}
	kept := 1.0
	for _, condition := range filter.Filters {
		if kept /= 2; isEquality(condition) || is.A[*expression.InTuple](condition) {
			kept /= 10
		}
	}
	return kept
}

func (e estimator) ofIndexScan(scan *memo.IndexScan) estimate {
	table := scan.Table.UnderlyingTable()
	// A table of unknown size counts as small.
	count, _ := e.statistics.RowCount(e.ctx, sql.TableSchemaName(table), scan.Table.Database().Name(), table)
	total := float64(count)
	rows := 0.0
	if scan.Stats != nil && len(scan.Stats.Histogram()) > 0 {
		rows = float64(scan.Stats.RowCount())
	} else if lookup, _, err := scan.Table.GetLookup(e.ctx, nil); err == nil {
		ranges, _ := lookup.Ranges.(sql.MySQLRangeCollection)
		for _, r := range ranges {
			rows = min(rows+e.rowsIn(r, lookup.Index.IsUnique(), total), total)
		}
	}
	return estimate{rows: rows, read: seekCost + rows*fetchCost, largest: total}
}

// rowsIn guesses low for an equality: needless lookups take a few times as long as a scan, and
// a needless scan thousands of times as long as lookups.
func (e estimator) rowsIn(r sql.MySQLRange, isUnique bool, total float64) float64 {
	for _, part := range r {
		switch {
		case !part.HasLowerBound() && !part.HasUpperBound():
			return total
		case !part.HasLowerBound() || !part.HasUpperBound():
			return total / 3
		}
		if order, err := part.Typ.Compare(e.ctx, sql.GetMySQLRangeCutKey(part.LowerBound), sql.GetMySQLRangeCutKey(part.UpperBound)); order != 0 || err != nil {
			return total / 30
		}
		total = math.Cbrt(total)
	}
	if isUnique {
		return 1
	}
	return total
}
