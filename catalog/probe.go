package catalog

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/kv"
)

func (t *table) IndexedColumns() [][]int {
	columns := make([][]int, len(t.Table.Indexes))
	for i, index := range t.Table.Indexes {
		for _, part := range index.Parts {
			if part.Prefix > 0 {
				break
			}
			columns[i] = append(columns[i], part.Column)
		}
	}
	return columns
}

// probe is one look-up in progress. It finds all its entries before it fetches any
// row, so that giving up is cheap.
type probe struct {
	*table
	ctx   *sql.Context
	index *indexDef
	limit int
	found []entry
}

func (t *table) Probe(ctx *sql.Context, lookup column.Lookup, ordinals []int, limit int, budget *column.Budget) (*column.Loaded, error) {
	p := &probe{table: t, ctx: ctx, index: &indexDef{ID: rowsID}, limit: limit}
	if lookup.Index >= 0 {
		p.index = &t.Table.Indexes[lookup.Index]
	}
	prefixes, err := p.prefixes(lookup.Equal)
	switch {
	case err != nil:
	case p.index.findsOne() && len(lookup.Equal) == len(p.index.Parts) && !mayRepeat(ctx, p.index):
		err = p.get(prefixes)
	case len(prefixes) > 0:
		err = p.scan(prefixes, lookup)
	}
	metrics.RowsProbed.Add(int64(len(p.found)))
	if err != nil || len(p.found) > limit {
		return nil, err
	}
	if err := p.share(prefixes, lookup); err != nil {
		return nil, err
	}
	if work := len(prefixes) + len(p.found); work > column.FewProbes {
		t.db.catalog.columns.Probed(t.Table.columnsID(), ordinals, work)
	}
	if p.index.ID != rowsID {
		txnOf(ctx).Expect(p.rowKeys)
	}
	reader, err := t.newColumnReader(ordinals, len(p.found), budget)
	for i := 0; i < len(p.found) && err == nil; i++ {
		var row []byte
		if row, err = p.fetch(p.found[i]); row != nil {
			err = reader.add(ctx, row)
		}
	}
	if err != nil {
		return nil, err
	}
	loaded, err := reader.Finish(ctx)
	return &loaded, err
}

func (t *table) Fetch(ctx *sql.Context, locator []byte, ordinals []int) (row sql.Row, err error) {
	span := t.rowSpan()
	span.Start = slices.Concat(span.Start, locator)
	iter := txnOf(ctx).Scan(span, kv.Forward)
	if err = codec.ErrCorrupt; iter.Next() {
		row, err = t.decodeRow(ctx, iter.Value(), ordinals)
	}
	t.db.catalog.columns.Probed(t.Table.columnsID(), ordinals, 1)
	metrics.RowsProbed.Add(1)
	return row, cmp.Or(iter.Close(), err)
}

func (*table) FetchCost(ctx *sql.Context) int { return txnOf(ctx).GetCost() * column.RowsPerProbe }

// prefixes returns the key of every combination of values, in order.
func (p *probe) prefixes(equal [][]any) ([][]byte, error) {
	prefixes := [][]byte{indexPrefix(p.Table.ID, p.index.ID)}
	for i, values := range equal {
		var longer [][]byte
		for _, prefix := range prefixes {
			for _, value := range values {
				key, err := p.appendPart(p.ctx, slices.Clip(prefix), p.index.Parts[i], value)
				if err != nil {
					return nil, err
				}
				longer = append(longer, key)
			}
		}
		prefixes = longer
	}
	slices.SortFunc(prefixes, bytes.Compare)
	return slices.CompactFunc(prefixes, bytes.Equal), nil
}

func (p *probe) get(keys [][]byte) error {
	txn := txnOf(p.ctx)
	txn.Expect(slices.Values(keys))
	for i := 0; i < len(keys) && len(p.found) <= p.limit; i++ {
		value, err := txn.GetPrior(keys[i])
		if err = cmp.Or(err, p.ctx.Err()); err != nil {
			return err
		} else if value != nil {
			p.found = append(p.found, entry{key: keys[i], value: value})
		}
	}
	return nil
}

// share locks the spans that were searched and the rows that were found, if the statement needs that.
func (p *probe) share(prefixes [][]byte, lookup column.Lookup) error {
	if !p.sharesReads(p.ctx) {
		return nil
	}
	spans := p.spans(prefixes, lookup)
	if p.index.ID != rowsID {
		for key := range p.rowKeys {
			spans = append(spans, kv.Prefix(key))
		}
	}
	for _, span := range spans {
		if err := p.table.share(p.ctx, span); err != nil {
			return err
		}
	}
	return nil
}

func (p *probe) spans(prefixes [][]byte, lookup column.Lookup) []kv.Span {
	spans := make([]kv.Span, len(prefixes))
	for i, prefix := range prefixes {
		if spans[i] = kv.Prefix(prefix); lookup.Low != nil {
			spans[i].Start, _ = p.cutKey(p.ctx, prefix, p.index.Parts[len(lookup.Equal)], sql.Below{Key: lookup.Low}, false)
		}
		if lookup.High != nil {
			spans[i].End, _ = p.cutKey(p.ctx, prefix, p.index.Parts[len(lookup.Equal)], sql.Above{Key: lookup.High}, true)
		}
	}
	return spans
}

func (p *probe) open(prefixes [][]byte, lookup column.Lookup) (iter *kv.Iterator) {
	if spans := p.spans(prefixes, lookup); lookup.Descending {
		iter = txnOf(p.ctx).Scan(spans[0], kv.Backward)
	} else {
		iter = txnOf(p.ctx).ScanEach(spans)
	}
	if mayRepeat(p.ctx, p.index) {
		iter.ShowOverwritten()
	}
	return iter
}

// scan takes only one prefix if the look-up is from an end.
func (p *probe) scan(prefixes [][]byte, lookup column.Lookup) error {
	var tie []byte
	iter := p.open(prefixes, lookup)
	for len(p.found) <= p.limit && p.ctx.Err() == nil && iter.Next() && bytes.HasPrefix(iter.Key(), tie) {
		both := append(append(make([]byte, 0, len(iter.Key())+len(iter.Value())), iter.Key()...), iter.Value()...)
		last := entry{key: both[:len(iter.Key())], value: both[len(iter.Key()):]}
		if p.found = append(p.found, last); len(p.found) != lookup.First {
			continue
		}
		var err error
		if tie, err = p.tie(prefixes[0], last); err != nil {
			return err
		}
	}
	return cmp.Or(iter.Close(), p.ctx.Err())
}

func (p *probe) rowKeys(yield func([]byte) bool) {
	for _, e := range p.found {
		if !yield(p.rowKey(e.value)) {
			return
		}
	}
}

// tie returns the start of the keys that have the same first column as an entry.
func (p *probe) tie(prefix []byte, e entry) ([]byte, error) {
	if len(p.index.Parts) == 0 {
		return e.key, nil
	}
	value, err := p.fetch(e)
	if value == nil {
		// With no value to stop at, the scan goes on to its limit.
		return nil, err
	}
	row, err := p.decodeRow(p.ctx, value, []int{p.index.Parts[0].Column})
	if err != nil {
		return nil, err
	}
	return p.appendPart(p.ctx, slices.Clip(prefix), p.index.Parts[0], row[0])
}

// fetch returns an entry's row, or nil if the entry is one that the transaction's own writes have outdated.
func (p *probe) fetch(e entry) ([]byte, error) {
	if p.index.ID == rowsID {
		return e.value, nil
	}
	txn := txnOf(p.ctx)
	value, err := txn.GetPrior(p.rowKey(e.value))
	switch {
	case err != nil:
		return nil, err
	case value == nil && !txn.HasWrites():
		return nil, codec.ErrCorrupt
	case value == nil || !txn.HasWrites():
		return value, nil
	}
	row, err := p.decodeRow(p.ctx, value, nil)
	if err != nil {
		return nil, err
	}
	if key, _, err := p.indexKey(p.ctx, p.index, row, e.value); err != nil || !bytes.Equal(key, e.key) {
		return nil, err
	}
	return value, nil
}
