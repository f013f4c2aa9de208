package catalog

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/stats"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/kv"
)

// histogramBuckets is about how many buckets of equal depth ANALYZE TABLE makes for an index.
const histogramBuckets = 32

// statistics gives the planner the histograms that ANALYZE TABLE stored, and row counts that are always current.
type statistics struct{}

// Statistics returns the provider of statistics for any catalog's tables.
func Statistics() sql.StatsProvider { return statistics{} }

func (statistics) AnalyzeTable(ctx *sql.Context, wrapped sql.Table, _ string) error {
	t, ok := sql.GetUnderlyingTable(wrapped).(*table)
	if !ok {
		return nil
	}
	if err := (&editor{table: t}).join(ctx); err != nil {
		return err
	}
	return changeList(ctx, t.counter(histogramList), func([]histogramDef) (histograms []histogramDef, err error) {
		histograms = make([]histogramDef, len(t.Table.Indexes))
		for i := 0; i < len(histograms) && err == nil; i++ {
			histograms[i], err = t.histogram(ctx, &t.Table.Indexes[i])
		}
		return histograms, err
	})
}

// histogram reads an index in order. Equal keys share a bucket.
func (t *table) histogram(ctx *sql.Context, index *indexDef) (histogramDef, error) {
	h := histogramDef{Index: index.ID, Created: time.Now()}
	total, _, err := t.RowCount(ctx)
	var bucket bucketDef
	var lastParts, lastLocator []byte
	finish := func() {
		if bucket.Rows > 0 && err == nil {
			bucket.Bound, err = t.partsOf(ctx, index, lastLocator)
			h.Buckets, bucket = append(h.Buckets, bucket), bucketDef{}
		}
	}
	prefix := indexPrefix(t.Table.ID, index.ID)
	iter := txnOf(ctx).Scan(kv.Prefix(prefix), kv.Forward)
	for err == nil && iter.Next() {
		parts, locator := iter.Key()[len(prefix):], iter.Value()
		if index.ID == rowsID {
			locator = parts
		} else if !index.Unique || parts[0] == codec.NullKey {
			parts = bytes.TrimSuffix(parts, locator)
		}
		if lastLocator == nil {
			h.Least, err = t.partsOf(ctx, index, locator)
		}
		if !bytes.Equal(parts, lastParts) {
			if bucket.Rows > total/histogramBuckets {
				finish()
			}
			bucket.Distinct, bucket.AtBound = bucket.Distinct+1, 0
		}
		if parts[0] == codec.NullKey {
			bucket.Nulls++
		}
		bucket.Rows, bucket.AtBound = bucket.Rows+1, bucket.AtBound+1
		lastParts, lastLocator = append(lastParts[:0], parts...), append(lastLocator[:0], locator...)
		err = cmp.Or(err, ctx.Err())
	}
	finish()
	return h, cmp.Or(err, iter.Close())
}

// partsOf returns a stored row with only an index's columns left in it.
func (t *table) partsOf(ctx *sql.Context, index *indexDef, locator []byte) ([]byte, error) {
	value, err := txnOf(ctx).GetPrior(t.rowKey(locator))
	if err != nil {
		return nil, err
	}
	row, err := t.decodeRow(ctx, value, nil)
	if err != nil {
		return nil, err
	}
	kept := make(sql.Row, len(row))
	for _, part := range index.Parts {
		kept[part.Column] = row[part.Column]
	}
	return t.Table.Fields.Append(ctx, nil, t.codecs, kept)
}

func (statistics) GetTableStats(ctx *sql.Context, _, _ string, wrapped sql.Table) (all []sql.Statistic, err error) {
	t, ok := sql.GetUnderlyingTable(wrapped).(*table)
	if !ok || len(t.secondary) == 0 {
		return nil, nil
	}
	stored, err := txnOf(ctx).Get(t.counter(histogramList))
	if err != nil || stored == nil {
		return nil, err
	}
	histograms, ok := t.db.catalog.histograms.Get(string(stored))
	if !ok {
		if histograms, err = loadList[histogramDef](txnOf(ctx), t.counter(histogramList)); err != nil {
			return nil, err
		}
		t.db.catalog.histograms.Add(string(stored), histograms)
	}
	for _, h := range histograms {
		if at := slices.IndexFunc(t.Table.Indexes, func(index indexDef) bool { return index.ID == h.Index }); at >= 0 && h.Buckets != nil {
			statistic, err := (&index{table: t, def: &t.Table.Indexes[at]}).statistic(ctx, h)
			if err != nil {
				return nil, err
			}
			all = append(all, statistic)
		}
	}
	return all, nil
}

func (x *index) statistic(ctx *sql.Context, h histogramDef) (_ sql.Statistic, err error) {
	t := x.table
	s := &stats.Statistic{Created: h.Created, Qual: sql.NewStatQualifier(x.Database(), "", x.Table(), x.ID())}
	var ordinals []int
	for i, column := range x.ColumnExpressionTypes(ctx) {
		ordinals = append(ordinals, x.def.Parts[i].Column)
		s.Cols, s.Typs = append(s.Cols, t.Table.Columns[ordinals[i]].Name), append(s.Typs, column.Type)
	}
	if s.LowerBnd, err = t.decodeRow(ctx, h.Least, ordinals); err != nil {
		return nil, err
	}
	for _, b := range h.Buckets {
		bound, err := t.decodeRow(ctx, b.Bound, ordinals)
		if err != nil {
			return nil, err
		}
		s.Hist = append(s.Hist, stats.NewHistogramBucket(b.Rows, b.Distinct, b.Nulls, b.AtBound, bound, nil, nil))
		s.RowCnt, s.DistinctCnt, s.NullCnt = s.RowCnt+b.Rows, s.DistinctCnt+b.Distinct, s.NullCnt+b.Nulls
	}
	s.Fds, s.Colset, err = stats.IndexFds(ctx, x.Table(), t.schema().Schema, x)
	return s, err
}

// GetStats would serve only merge joins, which are off.
func (statistics) GetStats(*sql.Context, sql.StatQualifier, []string) (sql.Statistic, bool) {
	return nil, false
}

func (statistics) SetStats(*sql.Context, sql.Statistic) error {
	return sql.ErrUnsupportedFeature.New("UPDATE HISTOGRAM; use plain ANALYZE TABLE")
}

func (statistics) DropStats(*sql.Context, sql.StatQualifier, []string) error {
	return sql.ErrUnsupportedFeature.New("DROP HISTOGRAM")
}

// DropDbStats has nothing to do: histograms go with their tables.
func (statistics) DropDbStats(*sql.Context, string, string, bool) error { return nil }

// RowCount and DataLength return 0, which makes the planner ask the table.
func (statistics) RowCount(*sql.Context, string, string, sql.Table) (uint64, error)   { return 0, nil }
func (statistics) DataLength(*sql.Context, string, string, sql.Table) (uint64, error) { return 0, nil }
