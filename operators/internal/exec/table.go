package exec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// values is a column of a table: a vector, or codes into the dictionary of a cached column. It has neither while it is empty.
type values struct {
	typ   *expr.Type
	plain *expr.Vector
	coded *column.Column
	codes []uint32
}

func cachedValues(typ *expr.Type, col *column.Column) *values {
	return &values{typ: typ, coded: col.Exact, codes: col.Exact.Codes}
}

func newVector(typ *expr.Type) *expr.Vector {
	v := new(expr.Vector)
	v.Reset(typ, 0)
	return v
}

// codesOf returns the codes of a part's rows, at the selected positions of room.
func (v *values) codesOf(p *part, selected expr.Selection, room []uint32) []uint32 {
	room = resized(room, len(p.rows))
	rows, codes := p.rows, v.codes
	if !p.isPadded {
		for _, i := range selected {
			room[i] = codes[rows[i]]
		}
		return room
	}
	for _, i := range selected {
		if room[i] = column.Null; rows[i] != expr.NoRow {
			room[i] = codes[rows[i]]
		}
	}
	return room
}

func resized[T any](list []T, size int) []T { return slices.Grow(list[:0], size)[:size] }

// gather sets the selected positions of a vector to the values of a part's rows. room is for their codes.
func (v *values) gather(out *expr.Vector, p *part, selected expr.Selection, room *[]uint32) {
	col := v.coded
	switch {
	case col == nil && v.plain == nil:
		// Only rows of NULLs refer to an empty table.
		for _, i := range selected {
			out.SetNull(i)
		}
		return
	case col == nil:
		out.Gather(v.plain, p.rows, p.isPadded, selected)
		return
	case col.IsInt() && !p.isPadded && !p.hasNullCodes && !col.HasNull():
		from, to, codes, rows := col.Ints(), out.Ints(), v.codes, p.rows
		for _, i := range selected {
			to[i] = from[codes[rows[i]]]
		}
		return
	}
	*room = v.codesOf(p, selected, *room)
	if col.Read(out, v.typ, *room, selected); p.isPadded || p.hasNullCodes || col.HasNull() {
		column.MarkNulls(out, *room, selected)
	}
}

// table is some columns of some rows.
type table struct {
	ids     []algebra.ID
	columns []*values
	size    int
	// bytes estimates the memory of what has been appended.
	bytes int64
	// hasNullCodes says that a column may have the code of NULL though its dictionary's own column has none.
	hasNullCodes bool

	room   []uint32
	vector expr.Vector
}

func (x *env) newTable(columns algebra.Set) *table { return x.tableOf(columns.List()) }

func (x *env) tableOf(ids []algebra.ID) *table {
	t := &table{ids: ids, columns: make([]*values, len(ids))}
	all := make([]values, len(ids))
	for k, id := range ids {
		all[k].typ, t.columns[k] = x.typeOf(id), &all[k]
	}
	return t
}

func (t *table) typeOf(id algebra.ID) *expr.Type { return t.columns[slices.Index(t.ids, id)].typ }

// addVector adds a column that has a value for each row.
func (t *table) addVector(id algebra.ID, typ *expr.Type, v *expr.Vector) {
	t.ids, t.columns = append(slices.Clip(t.ids), id), append(t.columns, &values{typ: typ, plain: v})
}

// append copies some rows. Values from one cached column stay codes.
func (t *table) append(ctx *sql.Context, b *batch) error {
	all := expr.All(b.size)
	for k, to := range t.columns {
		from, p := b.column(t.ids[k])
		if from.coded != nil && (t.size == 0 && to.plain == nil || to.coded != nil && to.coded.SharesDictionary(from.coded)) {
			t.room = from.codesOf(p, all, t.room)
			to.coded, to.codes = from.coded, append(expr.Reserved(to.codes, b.size), t.room...)
			t.bytes, t.hasNullCodes = t.bytes+4*int64(b.size), t.hasNullCodes || p.isPadded || p.hasNullCodes || from.coded.HasNull()
			continue
		}
		if err := t.flatten(ctx, to); err != nil {
			return err
		}
		if from.plain != nil {
			to.plain.Append(from.plain, p.rows, p.isPadded)
		} else {
			t.vector.Reset(from.typ, b.size)
			from.gather(&t.vector, p, all, &t.room)
			to.plain.Append(&t.vector, firstRows[:b.size], false)
		}
		t.bytes += to.plain.Footprint(int32(t.size))
	}
	t.size += b.size
	return nil
}

// flatten makes a vector of one of the table's columns.
func (t *table) flatten(ctx *sql.Context, v *values) error {
	if v.plain != nil {
		return nil
	}
	plain, p := new(expr.Vector), &part{table: t}
	// It gets all its room at once.
	plain.Reset(v.typ, t.size)
	plain.Reset(v.typ, 0)
	for first := 0; first < t.size; first += expr.BatchSize {
		p.rows = numbers(p.rows, first, min(t.size-first, expr.BatchSize))
		t.vector.Reset(v.typ, len(p.rows))
		if v.gather(&t.vector, p, expr.All(len(p.rows)), &t.room); ctx.Err() != nil {
			return ctx.Err()
		}
		plain.Append(&t.vector, firstRows[:len(p.rows)], false)
	}
	v.plain, v.coded, v.codes, t.bytes = plain, nil, nil, t.bytes+plain.Footprint(0)
	return nil
}

// appendAll copies the rows of another table, which has at least the same columns.
func (t *table) appendAll(ctx *sql.Context, other *table) error {
	return drain(ctx, scanOf(other), func(b *batch) error { return t.append(ctx, b) })
}

// renamed returns a table of the same values under other ids.
func (t *table) renamed(from, to []algebra.ID) *table {
	other := &table{size: t.size, hasNullCodes: t.hasNullCodes}
	for k, id := range from {
		if at := slices.Index(t.ids, id); at >= 0 {
			other.ids, other.columns = append(other.ids, to[k]), append(other.columns, t.columns[at])
		}
	}
	return other
}
