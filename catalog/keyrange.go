package catalog

import (
	"bytes"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/kv"
)

// keyRange is the keys to read for one range of an index.
type keyRange struct {
	span kv.Span
	// single says that only the span's first key can exist.
	single bool
	// bounds is set if the span holds more than was asked for. go-mysql-server's
	// ranges are boxes, and only a box's leading columns narrow a span.
	bounds sql.MySQLRange
}

func (l *layout) keyRange(ctx *sql.Context, index *indexDef, box sql.MySQLRange) keyRange {
	prefix := indexPrefix(l.Table.ID, index.ID)
	r := keyRange{single: index.findsOne() && len(box) >= len(index.Parts)}
	// The box goes on with the index's extended parts.
	for len(box) > len(index.Parts) && isUnbounded(box[len(box)-1]) {
		box = box[:len(box)-1]
	}
	if len(box) > len(index.Parts) {
		r.bounds = slices.Clone(box)
	}
	for i, bounds := range box[:min(len(box), len(index.Parts))] {
		part := index.Parts[i]
		start, exactStart := l.cutKey(ctx, prefix, part, bounds.LowerBound, false)
		end, exactEnd := l.cutKey(ctx, prefix, part, bounds.UpperBound, true)
		if !exactStart || !exactEnd {
			// The box is the caller's to reuse.
			r.bounds = slices.Clone(box)
		}
		r.span = kv.Span{Start: start, End: end}
		if !isPoint(bounds, r.span, prefix) {
			if slices.ContainsFunc(box[i+1:], func(later sql.MySQLRangeColumnExpr) bool { return !isUnbounded(later) }) {
				r.bounds = slices.Clone(box)
			}
			r.single = false
			break
		}
		r.single = r.single && start[len(prefix)] != codec.NullKey
		prefix = start
	}
	return r
}

func isUnbounded(bounds sql.MySQLRangeColumnExpr) bool { return bounds.Type() == sql.RangeType_All }

// isPoint reports whether a span is the keys that extend prefix by one value.
func isPoint(bounds sql.MySQLRangeColumnExpr, span kv.Span, prefix []byte) bool {
	switch bounds.LowerBound.(type) {
	case sql.Below:
		return len(span.Start) > len(prefix)+1 && bytes.Equal(span.End, kv.Prefix(span.Start).End)
	case sql.BelowNull:
		return bounds.UpperBound == sql.AboveNull{}
	}
	return false
}

// cutKey returns the key at which a cut falls. If no key is exactly there, it errs
// towards a wider span.
func (l *layout) cutKey(ctx *sql.Context, prefix []byte, part keyPart, cut sql.MySQLRangeCut, upper bool) (key []byte, exact bool) {
	prefix = slices.Clip(prefix)
	var value any
	after := false
	switch cut := cut.(type) {
	case sql.BelowNull:
		return append(prefix, codec.NullKey), true
	case sql.AboveNull:
		return append(prefix, codec.NotNullKey), true
	case sql.AboveAll:
		return append(prefix, codec.NotNullKey+1), true
	case sql.Below:
		value = cut.Key
	case sql.Above:
		value, after = cut.Key, true
	}
	key, err := l.appendPart(ctx, prefix, part, value)
	switch {
	case value == nil:
		// Nothing compares with NULL, so the span is made empty.
		return prefix, true
	case err != nil && upper:
		return append(prefix, codec.NotNullKey+1), false
	case err != nil:
		return append(prefix, codec.NotNullKey), false
	case part.Prefix > 0:
		after = upper
	}
	if after && !upper {
		key = append(key, codec.PastKey)
	} else if after {
		key = kv.Prefix(key).End
	}
	return key, part.Prefix == 0
}

func within(ctx *sql.Context, value any, bounds sql.MySQLRangeColumnExpr) (bool, error) {
	if below, err := isBelow(ctx, value, bounds.LowerBound, bounds.Typ); below || err != nil {
		return false, err
	}
	return isBelow(ctx, value, bounds.UpperBound, bounds.Typ)
}

func isBelow(ctx *sql.Context, value any, cut sql.MySQLRangeCut, typ sql.Type) (bool, error) {
	var key any
	least := 0
	switch cut := cut.(type) {
	case sql.BelowNull:
		return false, nil
	case sql.AboveAll:
		return true, nil
	case sql.Below:
		key = cut.Key
	case sql.Above:
		key, least = cut.Key, 1
	}
	if value == nil || key == nil {
		return value == nil, nil
	}
	order, err := typ.Compare(ctx, value, key)
	return err == nil && order < least, err
}
