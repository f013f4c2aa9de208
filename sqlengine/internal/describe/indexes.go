package describe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/bit"
)

// rank is the order in which MySQL lists indexes. The primary key's is 0.
type rank uint8

// uniqueNotNull is the rank of an index that could be the primary key.
const uniqueNotNull rank = 1

// IndexPart is a column or an expression of an index.
type IndexPart struct {
	Index, Comment string
	// Position counts from 1.
	Position int
	// Either Column or Expression is empty.
	Column, Expression string
	// Prefix is 0 if the whole value is indexed.
	Prefix           uint16
	Unique, Nullable bool

	rank  rank
	width int
}

// IndexParts returns those of all a table's indexes, in MySQL's order.
func IndexParts(ctx *sql.Context, table sql.Table) (all []IndexPart, err error) {
	if wrapper, ok := table.(sql.TableWrapper); ok {
		return IndexParts(ctx, wrapper.Underlying())
	}
	indexed, ok := table.(sql.IndexAddressable)
	if !ok {
		return nil, nil
	}
	indexes, err := indexed.GetIndexes(ctx)
	schema := table.Schema(ctx)
	for _, index := range indexes {
		all = append(all, partsOf(index, schema)...)
	}
	slices.SortStableFunc(all, func(a, b IndexPart) int { return cmp.Compare(a.rank, b.rank) })
	return all, err
}

func partsOf(index sql.Index, schema sql.Schema) []IndexPart {
	names, prefixes := index.Expressions(), index.PrefixLengths()
	parts, nullable := make([]IndexPart, len(names)), false
	for i, name := range names {
		col := schema[schema.IndexOfColName(strings.TrimPrefix(name, index.Table()+"."))]
		parts[i] = IndexPart{Index: index.ID(), Comment: index.Comment(), Position: i + 1, Column: col.Name, Unique: index.IsUnique(), Nullable: col.Nullable, width: len(names)}
		if nullable = nullable || col.Nullable; col.HiddenSystem {
			parts[i].Column, parts[i].Expression = "", expression(col.Generated, schema)
		} else if prefixes != nil {
			parts[i].Prefix = prefixes[i]
		}
	}
	isUnique, isWhole := index.IsUnique(), prefixes == nil
	order := slices.Index([]bool{index.ID() == "PRIMARY", isUnique && !nullable && isWhole, isUnique && !nullable, isUnique && isWhole, isUnique, true}, true)
	for i := range parts {
		parts[i].rank = rank(order)
	}
	return parts
}

// Row returns what SHOW INDEX and information_schema.statistics both have, from Seq_in_index on.
func (p IndexPart) Row() sql.Row {
	nullable := ""
	if p.Nullable {
		nullable = "YES"
	}
	return sql.Row{p.Position, orNull(p.Column), "A", int64(0), orNull(int64(p.Prefix)), nil, nullable, "BTREE", "", p.Comment, "YES", orNull(p.Expression)}
}

// NonUnique is 0 or 1.
func (p IndexPart) NonUnique() int { return bit.Of(!p.Unique) }

func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}
