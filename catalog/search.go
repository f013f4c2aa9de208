package catalog

import (
	"bytes"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
)

// mostRanges bounds the ranges that lists of values for several columns are multiplied out to.
const mostRanges = 1 << 14

func (t *table) Indexes() []column.Index {
	indexes := make([]column.Index, len(t.Table.Indexes))
	for i := range indexes {
		def, index := &t.Table.Indexes[i], &indexes[i]
		index.Name, index.IsUnique, index.IsPrimary = def.Name, def.findsOne(), def.ID == rowsID
		for k, part := range def.Parts {
			if index.Columns = append(index.Columns, part.Column); part.Prefix == 0 && index.Whole == k {
				index.Whole++
			}
		}
		// Entries with equal parts differ in their locators.
		index.Order = slices.Clone(index.Columns[:index.Whole])
		if t.primary != nil && !index.IsPrimary && index.Whole == len(def.Parts) && !def.CountsSpaces {
			index.Order = append(index.Order, indexes[0].Order...)
		}
		if !index.IsPrimary {
			index.Holds = t.held(def)
		}
	}
	return indexes
}

// scanFor returns the ranges of keys that hold what a search finds.
func (t *table) scanFor(ctx *sql.Context, search column.Search) *scan {
	s := &scan{ranges: []keyRange{{span: t.rowSpan()}}}
	if search.Index >= 0 {
		s.index, s.ranges = &t.Table.Indexes[search.Index], nil
		for _, box := range search.Boxes {
			s.ranges = t.appendRanges(ctx, s.ranges, s.index, box)
		}
		s.ranges = merged(s.ranges)
	}
	if search.Descending {
		s.direction = kv.Backward
		slices.Reverse(s.ranges)
	}
	return s
}

// appendRanges extends a key by each part that a box gives values, and then by the bounds of the next.
func (l *layout) appendRanges(ctx *sql.Context, ranges []keyRange, index *indexDef, box column.Box) []keyRange {
	prefixes, isSingle := [][]byte{indexPrefix(l.Table.ID, index.ID)}, index.findsOne()
	for _, part := range index.Parts {
		bounds, points, arePoints := l.restrict(ctx, part, box)
		if !arePoints || len(prefixes) > 1 && len(prefixes)*len(points) > mostRanges {
			for _, prefix := range prefixes {
				span := kv.Prefix(prefix)
				if bounds.Start != nil {
					span.Start = slices.Concat(prefix, bounds.Start)
				}
				if bounds.End != nil {
					span.End = slices.Concat(prefix, bounds.End)
				}
				if bytes.Compare(span.Start, span.End) < 0 {
					ranges = append(ranges, keyRange{span: span})
				}
			}
			return ranges
		}
		longer := make([][]byte, 0, len(prefixes)*len(points))
		for _, point := range points {
			isSingle = isSingle && point[0] != codec.NullKey
			for _, prefix := range prefixes {
				longer = append(longer, slices.Concat(prefix, point))
			}
		}
		prefixes = longer
	}
	for _, prefix := range prefixes {
		ranges = append(ranges, keyRange{span: kv.Prefix(prefix), single: isSingle})
	}
	return ranges
}

// restrict returns the bounds that a box puts on the keys of one part. If it lists the part's values, arePoints is set.
func (l *layout) restrict(ctx *sql.Context, part keyPart, box column.Box) (bounds kv.Span, points [][]byte, arePoints bool) {
	var listed []any
	narrow := func(cut sql.MySQLRangeCut, isUpper bool) {
		switch key, _ := l.cutKey(ctx, nil, part, cut, isUpper); {
		case isUpper && (bounds.End == nil || bytes.Compare(key, bounds.End) < 0):
			bounds.End = key
		case !isUpper && bytes.Compare(key, bounds.Start) > 0:
			bounds.Start = key
		}
	}
	for _, r := range box {
		switch {
		case r.Ordinal != part.Column:
			continue
		case r.Test == column.In:
			if !arePoints || len(r.Values) < len(listed) {
				listed, arePoints = r.Values, true
			}
			continue
		case r.Test == column.Less || r.Test == column.AtLeast:
			narrow(sql.Below{Key: r.Values[0]}, r.Test == column.Less)
		case r.Test == column.AtMost || r.Test == column.Greater:
			narrow(sql.Above{Key: r.Values[0]}, r.Test == column.AtMost)
		}
		narrow(sql.AboveNull{}, false)
	}
	for _, value := range listed {
		key, err := l.appendPart(ctx, nil, part, value)
		if err != nil {
			return bounds, nil, false
		}
		if bytes.Compare(key, bounds.Start) >= 0 && (bounds.End == nil || bytes.Compare(key, bounds.End) < 0) {
			points = append(points, key)
		}
	}
	return bounds, points, arePoints
}

// merged sorts ranges, and makes one of those that overlap.
func merged(ranges []keyRange) []keyRange {
	slices.SortFunc(ranges, func(a, b keyRange) int { return bytes.Compare(a.span.Start, b.span.Start) })
	kept := ranges[:min(len(ranges), 1)]
	for _, r := range ranges[len(kept):] {
		last := &kept[len(kept)-1]
		if bytes.Compare(r.span.Start, last.span.End) >= 0 {
			kept = append(kept, r)
			continue
		}
		if last.single = last.single && r.single; bytes.Compare(r.span.End, last.span.End) > 0 {
			last.span.End = r.span.End
		}
	}
	return kept
}
