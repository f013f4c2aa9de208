package catalog

import (
	"math"
	"math/bits"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// Numbering gives AUTO_INCREMENT numbers to the rows of one INSERT.
//
// A statement that lists its rows reserves a number for each at once, so that other statements
// do not come between: clients count on from the first to learn the rest. A number whose row is
// skipped, or updates another, goes to the next row.
//
// As a table, it is the one that the statement's [expression.AutoIncrement] asks for numbers.
type Numbering struct {
	sql.AutoIncrementTable
	table  *table
	series series
	// rows is how many the statement lists, or 0 if that is not known. seen counts those so far.
	rows, seen int
	// next and end are the first and last of the numbers that are reserved and not used. next is 0 if there are none.
	next, end uint64
	// offered is the number that the present row was given, or 0.
	offered uint64

	first, last uint64
	changed     bool
}

// series is the numbers that auto_increment_increment and auto_increment_offset allow.
type series struct {
	step, offset uint64
}

// after returns the count-th number that is greater than n, or the greatest integer if there is none.
func (s series) after(n, count uint64) uint64 {
	if n >= s.offset {
		count += (n-s.offset)/s.step + 1
	}
	high, distance := bits.Mul64(count-1, s.step)
	if next, carry := bits.Add64(distance, s.offset, 0); high == 0 && carry == 0 && next > n {
		return next
	}
	return math.MaxUint64
}

// Number starts the numbering of a statement that lists so many rows, or 0 if it takes them from elsewhere.
func (t *table) Number(ctx *sql.Context, rows int) (*Numbering, error) {
	step, err := sysvar.AutoIncrementIncrement.Get(ctx)
	if err != nil {
		return nil, err
	}
	offset, err := sysvar.AutoIncrementOffset.Get(ctx)
	if step == 1 {
		offset = 1
	}
	return &Numbering{AutoIncrementTable: t, table: t, series: series{uint64(step), uint64(offset)}, rows: rows}, err
}

// GetNextAutoIncrementValue returns the number that a row is given, or else one for it.
func (n *Numbering) GetNextAutoIncrementValue(ctx *sql.Context, given any) (_ uint64, err error) {
	n.seen, n.offered = n.seen+1, 0
	if given != nil {
		return n.table.autoIncrementNumber(ctx, given), nil
	}
	if n.next == 0 {
		count := n.rows
		if n.end != 0 {
			count -= n.seen - 1
		}
		key := n.table.counter(autoIncrementCounter)
		n.end, err = n.table.db.catalog.sequences.update(key, func(last uint64) uint64 {
			n.next = n.series.after(last, 1)
			return n.series.after(last, uint64(max(count, 1)))
		})
		txnOf(ctx).Raise(key, n.end)
	}
	n.offered = n.next
	return n.next, err
}

// Inserted notes that the present row was stored.
func (n *Numbering) Inserted(ctx *sql.Context, row sql.Row) {
	n.wrote(ctx, row, true)
	id := n.table.autoIncrementNumber(ctx, row[n.table.autoIncrement])
	if n.first == 0 && id == n.offered {
		n.first = id
	}
	switch {
	case id >= n.end:
		n.next = 0
	case n.next != 0 && id >= n.next:
		n.next = n.series.after(id, 1)
	}
}

// Updated notes that the present row met another, which has thereby become row.
// As in MySQL, its id is told only by a statement that lists its rows.
func (n *Numbering) Updated(ctx *sql.Context, row sql.Row, changed bool) {
	if n.rows > 0 {
		n.wrote(ctx, row, changed)
	}
}

func (n *Numbering) wrote(ctx *sql.Context, row sql.Row, changed bool) {
	// A negative id wraps round.
	converted, _, _ := types.Uint64.Convert(ctx, row[n.table.autoIncrement])
	n.last, _ = converted.(uint64)
	n.changed = n.changed || changed
}

// IDs returns the first number that a stored row was given, and the id of the last row. Either is 0 if there is none.
func (n *Numbering) IDs() (first, last uint64) {
	if !n.changed {
		return 0, 0
	}
	return n.first, n.last
}
