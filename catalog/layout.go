package catalog

import (
	"context"
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/kv"
)

// layout is a parsed definition, and for a table the encoding of its rows and
// keys. It is shared between sessions and never changes.
type layout struct {
	relationDef
	codecs []codec.Codec
	// primary is nil for a table whose rows are keyed by a hidden number.
	primary       *indexDef
	secondary     []indexDef
	autoIncrement int
	// forQuery is set in the copy that a query sees of a table with an index that counts trailing spaces.
	forQuery bool
	// isOutdated is set in the copy that a query sees of a table whose rows hold virtual columns as format 1 computed them.
	isOutdated bool
}

func (c *Catalog) layoutOf(ctx *sql.Context, stored []byte) (*layout, error) {
	if l, ok := c.layouts.Get(string(stored)); ok {
		return l, nil
	}
	def, err := decode[relationDef](stored)
	if err != nil {
		return nil, err
	}
	l := &layout{relationDef: *def}
	if def.Table != nil {
		if err := l.parseTable(ctx); err != nil {
			return nil, err
		}
	}
	c.layouts.Add(string(stored), l)
	return l, nil
}

func (l *layout) parseTable(ctx *sql.Context) error {
	for i, col := range l.Table.Columns {
		l.Table.Columns[i].computed = col.isVirtual() && !col.ReadAsStored && len(l.Table.Checks) == 0
		typ, err := col.Type.parse(ctx)
		if err != nil {
			return fmt.Errorf("column %s of %s: %w", col.Name, l.Name, err)
		}
		c, ok := codec.For(typ)
		if !ok {
			return fmt.Errorf("column %s of %s has the unknown type %s", col.Name, l.Name, typ)
		}
		l.codecs = append(l.codecs, c)
	}
	l.autoIncrement = slices.IndexFunc(l.Table.Columns, func(col columnDef) bool { return col.AutoIncrement })
	if l.secondary = l.Table.Indexes; len(l.secondary) > 0 && l.secondary[0].ID == rowsID {
		l.primary, l.secondary = &l.secondary[0], l.secondary[1:]
	}
	return nil
}

func (l *layout) counter(name byte) []byte { return counterKey(l.Table.ID, name) }

func (l *layout) rowSpan() kv.Span { return kv.Prefix(indexPrefix(l.Table.ID, rowsID)) }

// A row's locator is its key less the table's prefix. Index entries point with it.
func (l *layout) rowKey(locator []byte) []byte {
	return append(indexPrefix(l.Table.ID, rowsID), locator...)
}

func (l *layout) locator(rowKey []byte) []byte {
	return rowKey[len(indexPrefix(l.Table.ID, rowsID)):]
}

// indexKey returns the key of a row in an index, and whether no other row may
// have it. If others may, the locator is appended to tell them apart.
func (l *layout) indexKey(ctx context.Context, index *indexDef, row sql.Row, locator []byte) (key []byte, unique bool, err error) {
	key, unique = indexPrefix(l.Table.ID, index.ID), index.Unique
	for _, part := range index.Parts {
		unique = unique && row[part.Column] != nil
		if key, err = l.appendPart(ctx, key, part, row[part.Column]); err != nil {
			return nil, false, err
		}
	}
	for i := 0; index.CountsSpaces && i < len(index.Parts); i++ {
		if part := index.Parts[i]; l.pads(part) {
			if key, err = l.codecs[part.Column].WithoutPadding().AppendKey(ctx, key, part.of(row[part.Column])); err != nil {
				return nil, false, err
			}
		}
	}
	if !unique {
		key = append(key, locator...)
	}
	return key, unique, nil
}

func (l *layout) appendPart(ctx context.Context, key []byte, part keyPart, value any) ([]byte, error) {
	return l.codecs[part.Column].AppendKey(ctx, key, part.of(value))
}

func (l *layout) pads(part keyPart) bool { return l.codecs[part.Column].Pads() }

// isPadded reports whether an index has text whose collation ignores trailing spaces.
func (l *layout) isPadded(index indexDef) bool { return slices.ContainsFunc(index.Parts, l.pads) }

// showsUnique reports whether go-mysql-server and the optimizer are told that an index is unique.
// One that counts trailing spaces is so by its definition, but a query cannot rely on it.
func (l *layout) showsUnique(index *indexDef) bool {
	return index.findsOne() || index.Unique && !l.forQuery
}

// of returns as much of a value as is indexed.
func (p keyPart) of(value any) any {
	if p.Prefix > 0 {
		return truncate(value, int(p.Prefix))
	}
	return value
}

func truncate(value any, length int) any {
	switch v := value.(type) {
	case []byte:
		return v[:min(length, len(v))]
	case string:
		for i := range v {
			if length == 0 {
				return v[:i]
			}
			length--
		}
	}
	return value
}

func (l *layout) encodeRow(ctx context.Context, row sql.Row) ([]byte, error) {
	// go-mysql-server lets a NULL through from ON DUPLICATE KEY UPDATE and from triggers.
	for i := range l.Table.Columns {
		if col := &l.Table.Columns[i]; row[i] == nil && !col.Nullable {
			return nil, sql.ErrInsertIntoNonNullableProvidedNull.New(col.Name)
		}
	}
	return l.Table.Fields.Append(ctx, make([]byte, 0, 4*len(row)), l.codecs, row)
}

// decodeRow returns the given columns of a stored row, or all if ordinals is nil.
func (l *layout) decodeRow(ctx context.Context, value []byte, ordinals []int) (sql.Row, error) {
	var few [16][]byte
	payloads := slices.Grow(few[:0], len(l.codecs))[:len(l.codecs)]
	if err := l.Table.Fields.Split(value, payloads); err != nil {
		return nil, err
	}
	width := len(payloads)
	if ordinals != nil {
		width = len(ordinals)
	}
	row := make(sql.Row, width)
	for i := range row {
		ordinal := i
		if ordinals != nil {
			ordinal = ordinals[i]
		}
		if payloads[ordinal] == nil {
			continue
		}
		var err error
		if row[i], err = l.codecs[ordinal].Decode(ctx, payloads[ordinal]); err != nil {
			return nil, err
		}
	}
	return row, nil
}
