package catalog

import (
	"encoding/binary"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

var _ column.Stored = (*table)(nil)

// cursor decodes the rows of one scan after another into vectors.
type cursor struct {
	table    *table
	ordinals []int
	payloads [][]byte

	rows    *rowIter
	pending []column.Search
	// seen has the keys of the rows so far, if there are several searches.
	seen map[string]struct{}
	// keyParts is set if the entries of the present scan hold all the columns.
	keyParts []keyPart
	// isByIndex is false for a pass over the table.
	isByIndex bool
}

func (t *table) Open(ctx *sql.Context, searches []column.Search, ordinals []int) (column.Cursor, error) {
	c := &cursor{isByIndex: len(searches) > 0 && searches[0].Index >= 0, table: t, ordinals: ordinals, pending: searches}
	if len(ordinals) > 0 {
		c.payloads = make([][]byte, max(min(slices.Max(ordinals)+1, len(t.codecs)), 0))
	}
	if len(searches) > 1 {
		c.seen = map[string]struct{}{}
	}
	return c, c.advance(ctx)
}

// advance starts the next search.
func (c *cursor) advance(ctx *sql.Context) (err error) {
	if c.rows = nil; len(c.pending) == 0 {
		return nil
	}
	c.rows, err = c.table.openScan(ctx, c.table.scanFor(ctx, c.pending[0]))
	c.pending, c.keyParts = c.pending[1:], nil
	if err == nil && c.rows.secondary && c.rows.locking.Extent == Nothing && !txnOf(ctx).HasWrites() {
		c.keyParts = c.table.covering(c.rows.index, c.ordinals)
		c.rows.skipsRows = c.keyParts != nil
	}
	return err
}

// covering returns the parts of an index, followed by those of the primary key, if some columns can be read from those.
func (l *layout) covering(index *indexDef, ordinals []int) []keyPart {
	held := column.Index{Holds: l.held(index)}
	if !held.HasRows(ordinals) {
		return nil
	} else if l.primary == nil {
		return index.Parts
	}
	return slices.Concat(index.Parts, l.primary.Parts)
}

// held returns the columns that can be read from the entries of a secondary index.
func (l *layout) held(index *indexDef) (ordinals []int) {
	for _, def := range [...]*indexDef{index, l.primary} {
		for i := 0; def != nil && i < len(l.readable(def.Parts)); i++ {
			ordinals = append(ordinals, def.Parts[i].Column)
		}
	}
	return ordinals
}

func ofColumn(ordinal int) func(keyPart) bool {
	return func(part keyPart) bool { return part.Column == ordinal }
}

// readable returns the leading parts of a key whose values can be had from it.
func (l *layout) readable(parts []keyPart) []keyPart {
	if end := slices.IndexFunc(parts, func(part keyPart) bool { return !l.codecs[part.Column].HasIntegerKey() }); end >= 0 {
		return parts[:end]
	}
	return parts
}

func (c *cursor) Read(ctx *sql.Context, vectors []*expr.Vector, most int) (n int, err error) {
	const mostBytes = 4 << 20
	for bytes := 0; c.rows != nil && n < most && bytes < mostBytes && err == nil; {
		var found foundRow
		switch found, err = c.rows.next(ctx); {
		case err != nil:
		case found.rowKey == nil:
			err = c.advance(ctx)
		case c.isNew(found.rowKey):
			n, bytes, err = n+1, bytes+len(found.value), c.decode(found, vectors)
		}
	}
	if c.isByIndex {
		metrics.RowsProbed.Add(int64(n))
	}
	return n, err
}

func (c *cursor) isNew(key []byte) bool {
	_, found := c.seen[string(key)]
	if c.seen != nil && !found {
		c.seen[string(key)] = struct{}{}
	}
	return !found
}

func (c *cursor) decode(found foundRow, vectors []*expr.Vector) (err error) {
	t := c.table
	if c.keyParts != nil {
		own := len(c.rows.index.Parts)
		for k := 0; k < len(vectors) && err == nil; k++ {
			v, at := vectors[k], vectors[k].Grow(1)
			if c.ordinals[k] == column.Locator {
				v.SetText(at, string(t.locator(found.rowKey)))
			} else if parts := t.readable(c.keyParts[:own]); slices.ContainsFunc(parts, ofColumn(c.ordinals[k])) {
				err = decodePart(v, at, found.key[len(indexPrefix(t.Table.ID, c.rows.index.ID)):], parts, c.ordinals[k])
			} else {
				err = decodePart(v, at, t.locator(found.rowKey), c.keyParts[own:], c.ordinals[k])
			}
		}
		return err
	}
	err = t.Table.Fields.Split(found.value, c.payloads)
	for k := 0; k < len(vectors) && err == nil; k++ {
		if v, ordinal := vectors[k], c.ordinals[k]; ordinal == len(t.codecs) || ordinal == column.Locator {
			v.SetText(v.Grow(1), string(t.locator(found.rowKey)))
		} else if ordinal != column.Handle {
			err = t.codecs[ordinal].DecodeInto(v, v.Grow(1), c.payloads[ordinal])
		} else if at := v.Grow(1); c.rows.locking.Extent == Matches {
			v.SetText(at, ReadRow{found.rowKey, found.value, c.rows.at}.handle())
		} else {
			v.SetText(at, "")
		}
	}
	return err
}

// decodePart reads a column from a key whose parts up to that one are integers.
func decodePart(v *expr.Vector, at int32, key []byte, parts []keyPart, ordinal int) (err error) {
	for _, part := range parts {
		if len(key) == 0 {
			break
		}
		isNull := key[0] == codec.NullKey
		if key = key[1:]; !isNull {
			if v.Ints()[at], key, err = codec.CutInteger(key); err != nil {
				return err
			}
		}
		if part.Column == ordinal {
			if isNull {
				v.SetNull(at)
			}
			return nil
		}
	}
	return codec.ErrCorrupt
}

func (c *cursor) Close() error {
	if c.rows == nil {
		return nil
	}
	return c.rows.Close(nil)
}

func (r ReadRow) handle() string {
	sizes := binary.AppendUvarint(binary.AppendUvarint(nil, uint64(r.at)), uint64(len(r.key)))
	return string(sizes) + string(r.key) + string(r.value)
}

func (t *table) LocksMatches(ctx *sql.Context) bool { return t.ScanLocking(ctx).Extent == Matches }

func (t *table) Lock(ctx *sql.Context, handle string) (bool, error) {
	rest := []byte(handle)
	at, size := binary.Uvarint(rest)
	length, more := binary.Uvarint(rest[size:])
	rest = rest[size+more:]
	return t.LockRow(ctx, ReadRow{rest[:length], rest[length:], kv.Moment(at)}, t.ScanLocking(ctx))
}

func (t *table) IsCacheable(ctx *sql.Context, ordinals []int) bool {
	if locking := t.ScanLocking(ctx); locking.Extent != Nothing || locking.Pinned || t.current || t.isNumbered || t.sharesReads(ctx) {
		return false
	}
	files, bytes := t.db.catalog.files, t.leastBytes(ctx, len(ordinals))
	if bytes > sysvar.CacheMemory() && (!files.takes(t) || bytes > sysvar.MachineMemory()) {
		return false
	}
	return !files.refuses(t, ordinals) && !slices.ContainsFunc(ordinals, func(ordinal int) bool { return t.hasLongValues(ctx, ordinal) })
}

// hasLongValues reports whether a column's are so long that a dictionary would cost much memory and save little time.
func (t *table) hasLongValues(ctx *sql.Context, ordinal int) bool {
	const longBytes, smallColumn = 2 << 10, 4 << 20
	if ordinal < 0 || ordinal >= len(t.codecs) {
		return false
	} else if text, isText := t.codecs[ordinal].Type().(sql.StringType); isText && text.MaxByteLength() <= longBytes || !isText && t.codecs[ordinal].HasKey() {
		return false
	}
	sample, err := t.Sample(ctx)
	return err != nil || sample.Width(ordinal) > longBytes && sample.Width(ordinal)*sample.Total > smallColumn
}

func (t *table) NoteReads(ordinals []int, rows int) {
	t.db.catalog.columns.Probed(t.Table.columnsID(), ordinals, rows)
}

func (t *table) HoldsVirtual() bool { return !t.isOutdated }
