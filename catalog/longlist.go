package catalog

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// go-mysql-server compares each range of a scan with every other, which takes minutes for a long IN list.
const (
	// longList is the least number of keys that we plan for ourselves.
	longList = 128
	// mostCombinations bounds the keys that two lists multiply to.
	mostCombinations = 100_000
)

var _ sql.IndexSearchableTable = (*table)(nil)

func (*table) SkipIndexCosting() bool { return false }

// LookupForExpressions takes over if the best index for some conditions is one for which they list many keys.
// The conditions still filter the rows.
func (t *table) LookupForExpressions(ctx *sql.Context, conditions ...sql.Expression) (sql.IndexLookup, *sql.FuncDepSet, sql.Expression, bool, error) {
	if !slices.ContainsFunc(conditions, mayList) {
		return sql.IndexLookup{}, nil, nil, false, nil
	}
	all := expression.JoinAnd(conditions...)
	var best keyList
	for i := range t.Table.Indexes {
		if list := t.listFor(ctx, &t.Table.Indexes[i], all); list.isBetter(best) {
			best = list
		}
	}
	if len(best.points) < longList {
		return sql.IndexLookup{}, nil, nil, false, nil
	}
	x := &index{table: t, def: best.index}
	ranges, ok := x.rangesOf(ctx, best)
	return sql.IndexLookup{Index: x, Ranges: ranges}, nil, all, ok, nil
}

func mayList(e sql.Expression) bool {
	switch e.(type) {
	case *expression.Or, *expression.InTuple, *expression.HashInTuple:
		return true
	}
	return false
}

// point has a value for each part of an index, or nil for any.
type point []any

// keyList says that every row which passes has one of the points in the first few parts of an index.
type keyList struct {
	index  *indexDef
	parts  int
	points []point
}

func (l keyList) isUnique() bool { return l.index.findsOne() && l.parts == len(l.index.Parts) }

func (l keyList) isBetter(other keyList) bool {
	switch {
	case l.parts == 0 || other.parts == 0:
		return l.parts > 0
	case l.isUnique() != other.isUnique():
		return l.isUnique()
	case l.isUnique():
		return len(l.points) < len(other.points)
	}
	return cmp.Or(cmp.Compare(other.parts, l.parts), cmp.Compare(len(l.points), len(other.points))) < 0
}

func (t *table) listFor(ctx *sql.Context, index *indexDef, condition sql.Expression) keyList {
	points := lister{ctx, t, index}.points(condition)
	return keyList{index, leadingParts(points), points}
}

// leadingParts returns how many parts, from the first, have a value in every point.
func leadingParts(points []point) (parts int) {
	for i, p := range points {
		if i == 0 {
			parts = len(p)
		}
		if free := slices.Index(p[:parts], nil); free >= 0 {
			parts = free
		}
	}
	return parts
}

// rangesOf returns a list's ranges in order, and each once.
func (x *index) rangesOf(ctx *sql.Context, list keyList) (_ sql.MySQLRangeCollection, ok bool) {
	type keyed struct {
		key []byte
		box sql.MySQLRange
	}
	columns, all := x.ColumnExpressionTypes(ctx), make([]keyed, len(list.points))
	for i, p := range list.points {
		for at, column := range columns {
			bounds := sql.AllRangeColumnExpr(column.Type)
			if at < list.parts {
				key, err := x.table.appendPart(ctx, all[i].key, x.def.Parts[at], p[at])
				if err != nil {
					return nil, false
				}
				all[i].key, bounds = key, sql.ClosedRangeColumnExpr(p[at], p[at], column.Type)
			}
			all[i].box = append(all[i].box, bounds)
		}
	}
	slices.SortFunc(all, func(a, b keyed) int { return bytes.Compare(a.key, b.key) })
	var ranges sql.MySQLRangeCollection
	for _, r := range slices.CompactFunc(all, func(a, b keyed) bool { return bytes.Equal(a.key, b.key) }) {
		ranges = append(ranges, r.box)
	}
	return ranges, true
}

// lister finds the points of an index that a condition allows. Nil is any.
type lister struct {
	ctx   *sql.Context
	table *table
	index *indexDef
}

func (l lister) points(e sql.Expression) []point {
	switch e := e.(type) {
	case *expression.And:
		return combine(l.points(e.LeftChild), l.points(e.RightChild))
	case *expression.Or:
		if left, right := l.points(e.LeftChild), l.points(e.RightChild); left != nil && right != nil {
			return append(left, right...)
		}
	case *expression.Equals:
		return combine(l.among(e.Left(), e.Right()), l.among(e.Right(), e.Left()))
	case *expression.InTuple, *expression.HashInTuple:
		in := e.(expression.Comparer)
		items, _ := in.Right().(expression.Tuple)
		return l.among(in.Left(), items...)
	}
	return nil
}

// combine returns points that allow all that both lists do.
func combine(left, right []point) (both []point) {
	switch {
	case left == nil:
		return right
	case right == nil:
		return left
	case !areApart(left[0], right[0]) || len(left)*len(right) > max(mostCombinations, len(left), len(right)):
		if cmp.Or(cmp.Compare(leadingParts(right), leadingParts(left)), cmp.Compare(len(left), len(right))) < 0 {
			return left
		}
		return right
	}
	for _, a := range left {
		for _, b := range right {
			p := slices.Clone(a)
			for i := range p {
				if p[i] == nil {
					p[i] = b[i]
				}
			}
			both = append(both, p)
		}
	}
	return both
}

func areApart(a, b point) bool {
	for i := range a {
		if a[i] != nil && b[i] != nil {
			return false
		}
	}
	return true
}

// among returns the points at which a column, or a row of them, equals one of the items.
func (l lister) among(left sql.Expression, items ...sql.Expression) (points []point) {
	fields := spread(left)
	parts := l.partsOf(fields)
	if !slices.ContainsFunc(parts, func(part int) bool { return part >= 0 }) {
		return nil
	}
	for _, item := range items {
		values := spread(item)
		if len(values) != len(fields) {
			return nil
		}
		if slices.ContainsFunc(values, isNull) {
			continue
		}
		p := make(point, len(l.index.Parts))
		for i, part := range parts {
			if part >= 0 {
				p[part] = l.keyValue(fields[i].Type(l.ctx), values[i])
			}
		}
		points = append(points, p)
	}
	return points
}

// partsOf returns the place of each column in the index, or -1. It returns nil unless all are of one table,
// since only a condition with none of this table's columns is hidden from us.
func (l lister) partsOf(fields []sql.Expression) (parts []int) {
	for _, e := range fields {
		field, ok := e.(*expression.GetField)
		if !ok || field.Table() != fields[0].(*expression.GetField).Table() {
			return nil
		}
		parts = append(parts, slices.IndexFunc(l.index.Parts, func(part keyPart) bool {
			return part.Prefix == 0 && strings.EqualFold(field.Name(), l.table.Table.Columns[part.Column].Name)
		}))
	}
	return parts
}

func isNull(e sql.Expression) bool {
	literal, ok := e.(*expression.Literal)
	return ok && literal.Value() == nil
}

func spread(e sql.Expression) []sql.Expression {
	if row, ok := e.(expression.Tuple); ok {
		return row
	}
	return []sql.Expression{e}
}

// keyValue returns a value that has the key of every value of the type that equals e, or nil.
func (l lister) keyValue(typ sql.Type, e sql.Expression) any {
	literal, ok := e.(*expression.Literal)
	if !ok {
		return nil
	}
	value, given := literal.Value(), literal.Type(l.ctx)
	text, isText := value.(string)
	switch {
	case types.IsInteger(typ):
		// Text is compared as a DOUBLE, which has 53 bits.
		if _, err := strconv.ParseInt(text, 10, 53); types.IsInteger(given) || isText && err == nil {
			if value, inRange, err := typ.Convert(l.ctx, value); err == nil && inRange == sql.InRange {
				return value
			}
		}
	case types.IsTextOnly(typ) && types.IsTextOnly(given), types.IsBinaryType(typ) && types.IsText(typ) && types.IsText(given):
		return value
	}
	return nil
}
