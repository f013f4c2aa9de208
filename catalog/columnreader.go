package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/kv"
)

// columnReader makes columns of stored rows.
type columnReader struct {
	*column.Loader
	fields   codec.Fields
	ordinals []int
	payloads [][]byte
	locators *column.Locators
}

func (t *table) newColumnReader(ordinals []int, rows int, budget *column.Budget) (*columnReader, error) {
	codecs := make([]codec.Codec, len(ordinals))
	for i, ordinal := range ordinals {
		codecs[i] = t.codecs[ordinal]
	}
	loader, err := column.NewLoader(codecs, rows, budget)
	payloads := make([][]byte, slices.Max(append([]int{-1}, ordinals...))+1)
	return &columnReader{loader, t.Table.Fields, ordinals, payloads, column.NewLocators(rows)}, err
}

func (r *columnReader) add(ctx *sql.Context, row []byte) error {
	if err := r.fields.Split(row, r.payloads); err != nil {
		return err
	}
	for i, ordinal := range r.ordinals {
		if err := r.Builders[i].AddPayload(ctx, r.payloads[ordinal]); err != nil {
			return err
		}
	}
	const longRow = 16 << 10
	if len(row) > longRow {
		return cmp.Or(r.Poll(ctx), r.EndRows(ctx, 1))
	}
	return r.EndRows(ctx, 1)
}

// adding returns a function that adds a row of a table with its locator.
func (r *columnReader) adding(ctx *sql.Context, t *table) func(key, value []byte) error {
	prefix := len(t.rowSpan().Start)
	return func(key, value []byte) error {
		r.locators.Add(key[prefix:])
		return r.add(ctx, value)
	}
}

// readColumns makes a pass over the rows.
func (t *table) readColumns(ctx *sql.Context, ordinals []int, budget *column.Budget) (loaded column.Loaded, err error) {
	expected, err := t.countPass(ctx)
	if err != nil {
		return loaded, err
	}
	reader, err := t.newColumnReader(ordinals, column.WithRoom(expected), budget)
	if err != nil {
		return loaded, err
	}
	spans, err := t.parts(ctx, expected)
	if len(spans) == 1 {
		err = txnOf(ctx).Visit(spans[0], reader.adding(ctx, t))
	} else if err == nil {
		err = t.readParts(ctx, reader, spans, expected/len(spans), budget)
	}
	if err != nil {
		return loaded, err
	}
	loaded, err = reader.Finish(ctx)
	loaded.Locators = reader.locators
	return loaded, err
}

// countPass precedes a pass over the rows, and returns about how many they are.
func (t *table) countPass(ctx *sql.Context) (int, error) {
	rows, _, err := t.RowCount(ctx)
	if rows >= math.MaxInt32 {
		return 0, errors.New("table has too many rows for a threshold plan; SET tqdb_threshold = OFF")
	}
	metrics.CacheMisses.Add(1)
	metrics.RowsScanned.Add(int64(rows))
	return int(rows), err
}

// parts divides the rows among the cores, unless the transaction has written any. There are several for each, since keys may be uneven.
func (t *table) parts(ctx *sql.Context, rows int) (spans []kv.Span, err error) {
	const leastRows, perCore = 1 << 14, 8
	span := t.rowSpan()
	parts := min(perCore*parallel.Parts(rows, leastRows), rows/leastRows)
	if _, written, err := txnOf(ctx).Counter(t.counter(versionCounter)); err != nil || written || parallel.Parts(rows, leastRows) == 1 {
		return []kv.Span{span}, err
	}
	between, err := t.betweenEnds(ctx)
	for i, prefix := 1, span.Start; i < parts && between != nil; i++ {
		end := slices.Concat(prefix, between(math.MaxUint64/uint64(parts)*uint64(i)))
		if bytes.Compare(span.Start, end) < 0 {
			spans, span.Start = append(spans, kv.Span{Start: span.Start, End: end}), end
		}
	}
	return append(spans, span), err
}

// readParts has each part read by itself, and appended to the whole once all before it have been.
func (t *table) readParts(ctx *sql.Context, whole *columnReader, spans []kv.Span, rows int, budget *column.Budget) error {
	txns, done := make([]*kv.Txn, len(spans)), make([]*columnReader, len(spans))
	for i := range txns {
		txns[i] = txnOf(ctx).Fork()
		defer txns[i].Rollback()
	}
	var appending sync.Mutex
	next := 0
	return parallel.Each(len(spans), parallel.Parts(len(spans), 1), func(i int) error {
		part, err := t.newColumnReader(whole.ordinals, rows, budget)
		if err != nil {
			return err
		}
		iter, add := txns[i].Scan(spans[i], kv.Forward), part.adding(ctx, t)
		for err == nil && iter.Next() {
			err = add(iter.Key(), iter.Value())
		}
		if err = cmp.Or(err, iter.Close()); err != nil {
			return err
		}
		appending.Lock()
		defer appending.Unlock()
		for done[i] = part; next < len(done) && done[next] != nil && err == nil; next++ {
			whole.locators.Append(done[next].locators)
			err, done[next] = whole.Append(ctx, done[next].Loader), nil
		}
		return err
	})
}
