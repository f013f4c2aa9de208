package catalog

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/kv"
)

// index describes an index to go-mysql-server's planner.
type index struct {
	table *table
	def   *indexDef
	// exact is set once a foreign key searches the index. It compares its own columns'
	// types with those that we report, which must then not be widened.
	exact bool
}

var (
	_ sql.ExtendedIndex         = (*index)(nil)
	_ sql.IndexAddressableTable = (*table)(nil)
	_ sql.IndexedTable          = (*table)(nil)
)

func (t *table) GetIndexes(*sql.Context) ([]sql.Index, error) {
	indexes := make([]sql.Index, len(t.Table.Indexes))
	for i := range indexes {
		indexes[i] = &index{table: t, def: &t.Table.Indexes[i]}
	}
	return indexes, nil
}

// PreciseMatch is false so that the filter stays: go-mysql-server may round a
// constant on its way into a range.
func (t *table) PreciseMatch() bool { return false }

func (t *table) IndexedAccess(*sql.Context, sql.IndexLookup) sql.IndexedTable { return t }

func (t *table) LookupPartitions(ctx *sql.Context, lookup sql.IndexLookup) (sql.PartitionIter, error) {
	boxes, ok := lookup.Ranges.(sql.MySQLRangeCollection)
	position := t.Table.findIndex(lookup.Index.ID())
	if !ok || position < 0 {
		return nil, sql.ErrIndexNotFound.New(lookup.Index.ID())
	}
	s := &scan{index: &t.Table.Indexes[position]}
	if lookup.IsReverse {
		s.direction = kv.Backward
	}
	for _, box := range boxes {
		// A lookup join marks a NULL key as empty even where it matches with <=>,
		// so the boxes decide. One with a NULL in a cut is empty.
		if !slices.ContainsFunc(box, hasNullCut) {
			s.ranges = append(s.ranges, t.keyRange(ctx, s.index, box))
		}
	}
	if lookup.IsEmptyRange && !slices.ContainsFunc(boxes, matchesNull) {
		s.ranges = nil
	}
	return sql.PartitionsToPartitionIter(s), nil
}

func hasNullCut(bounds sql.MySQLRangeColumnExpr) bool {
	below, isBelow := bounds.LowerBound.(sql.Below)
	return isBelow && below.Key == nil
}

func matchesNull(box sql.MySQLRange) bool {
	return slices.ContainsFunc(box, func(bounds sql.MySQLRangeColumnExpr) bool { return bounds.Type() == sql.RangeType_EqualNull })
}

func (d *tableDef) findIndex(name string) int {
	return slices.IndexFunc(d.Indexes, func(index indexDef) bool { return strings.EqualFold(index.Name, name) })
}

func (x *index) ID() string                                 { return x.def.Name }
func (x *index) Database() string                           { return x.table.db.def.Name }
func (x *index) Table() string                              { return x.table.Name() }
func (x *index) Comment() string                            { return x.def.Comment }
func (x *index) IndexType() string                          { return "BTREE" }
func (x *index) IsUnique() bool                             { return x.table.showsUnique(x.def) }
func (x *index) IsSpatial() bool                            { return false }
func (x *index) IsFullText() bool                           { return false }
func (x *index) IsVector() bool                             { return false }
func (x *index) IsGenerated() bool                          { return false }
func (x *index) CanSupport(*sql.Context, ...sql.Range) bool { return true }
func (x *index) CanSupportOrderBy(sql.Expression) bool      { return false }

// CoversColumns is true only of the primary key: other indexes fetch the row.
func (x *index) CoversColumns([]string) bool { return x.def.ID == rowsID }

func (x *index) Expressions() []string { return x.namesOf(x.def.Parts) }

func (x *index) ColumnExpressionTypes(*sql.Context) []sql.ColumnExpressionType {
	return x.typesOf(x.def.Parts)
}

func (x *index) ExtendedExpressions(*sql.Context) []string {
	return x.namesOf(x.table.extendedParts(x.def))
}

func (x *index) ExtendedColumnExpressionTypes(*sql.Context) []sql.ColumnExpressionType {
	return x.typesOf(x.table.extendedParts(x.def))
}

// extendedParts returns an index's parts, and then those of the primary key that it lacks. As in InnoDB, a foreign key may refer to those too.
func (l *layout) extendedParts(index *indexDef) []keyPart {
	parts := slices.Clip(index.Parts)
	for i := 0; l.primary != nil && i < len(l.primary.Parts) && l.primary.Parts[i].Prefix == 0; i++ {
		if part := l.primary.Parts[i]; !slices.ContainsFunc(parts, ofColumn(part.Column)) {
			parts = append(parts, part)
		}
	}
	return parts
}

func (x *index) namesOf(parts []keyPart) []string {
	names := make([]string, len(parts))
	for i, part := range parts {
		names[i] = x.table.Name() + "." + x.table.Table.Columns[part.Column].Name
	}
	return names
}

func (x *index) typesOf(parts []keyPart) []sql.ColumnExpressionType {
	columns := make([]sql.ColumnExpressionType, len(parts))
	for i, name := range x.namesOf(parts) {
		columns[i] = sql.ColumnExpressionType{Expression: name, Type: x.table.codecs[parts[i].Column].Type()}
		if !x.exact {
			columns[i].Type = widen(columns[i].Type)
		}
	}
	return columns
}

// widen returns the type to which go-mysql-server should convert a search key. The
// column's own type would round it, or reject it as too long.
func widen(typ sql.Type) sql.Type {
	switch {
	case types.IsText(typ):
		// Ranges are ordered and merged by this type too.
		padded, _ := codec.Padded(typ.Promote())
		return padded
	case types.IsDecimal(typ):
		return types.InternalDecimalType
	case types.IsTime(typ):
		lenient, _ := codec.Lenient(types.DatetimeMaxPrecision)
		return lenient
	case types.IsFloat(typ):
		return types.Float64
	default:
		return typ
	}
}

func (x *index) PrefixLengths() []uint16 {
	if !slices.ContainsFunc(x.def.Parts, func(part keyPart) bool { return part.Prefix > 0 }) {
		return nil
	}
	lengths := make([]uint16, len(x.def.Parts))
	for i, part := range x.def.Parts {
		lengths[i] = part.Prefix
	}
	return lengths
}
