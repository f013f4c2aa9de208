package catalog

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"

	"slices"

	"golang.org/x/sys/cpu"

	"github.com/tqdb/tqdb/internal/extsort"
	"github.com/tqdb/tqdb/internal/relay"
	"github.com/tqdb/tqdb/kv"
)

const fillSortBytes = 32 << 20

// filling writes the rows or index entries of a span that has none, in memory that does not grow with their number.
type filling struct {
	txn   *kv.Txn
	table uint64
	span  kv.Span
	// ordered says that the rows come in the order of their keys, and need no sorting. All other keys sort after them.
	ordered bool
	// isSmall makes them ordinary writes of the transaction. Otherwise they are loaded, and stored before it commits.
	isSmall bool
	// duplicate is given the tags of two entries with one key. If it returns nil, the second is left out.
	duplicate func(key, first, second []byte) error
	// sorted, if set, is called for each entry that has been sorted.
	sorted func()
}

// putEntry keeps none of its arguments.
type putEntry = func(key, value, tag []byte) error

// run stores what produce puts.
func (f filling) run(ctx context.Context, produce func(put putEntry) error) (err error) {
	pipe := func(produce func(relay.Sink) error, sink relay.Sink) error { return produce(sink) }
	store := func(key, value []byte) error { return f.txn.Set(bytes.Clone(key), bytes.Clone(value)) }
	finish := func() error { return nil }
	if !f.isSmall {
		loader, err := f.txn.Load(f.span)
		if err != nil {
			return err
		}
		pipe, store, finish = relay.Run, loader.Add, loader.Finish
	}
	sorter, prefix, rows := extsort.New(fillSortBytes), tableSpan(f.table).Start, indexPrefix(f.table, rowsID)
	defer func() { err = cmp.Or(err, sorter.Close()) }()
	err = pipe(func(out relay.Sink) error {
		return produce((&tagger{out: out}).put)
	}, func(key, tagged []byte) error {
		if f.ordered && bytes.HasPrefix(key, rows) {
			_, value := cutTag(tagged)
			return store(key, value)
		}
		return sorter.Add(key[len(prefix):], tagged)
	})
	if err != nil {
		return err
	}
	last, lastTag := bytes.Clone(prefix), []byte{}
	err = pipe(sorter.Each, func(key, tagged []byte) error {
		tag, value := cutTag(tagged)
		if bytes.Equal(key, last[len(prefix):]) {
			return f.duplicate(last, lastTag, tag)
		} else if f.sorted != nil {
			f.sorted()
		}
		last, lastTag = append(last[:len(prefix)], key...), append(lastTag[:0], tag...)
		return cmp.Or(store(last, value), ctx.Err())
	})
	if err != nil {
		return err
	}
	return finish()
}

// tagger puts a value after its tag. It has cache lines of its own, since another core reads what is near it.
type tagger struct {
	_      cpu.CacheLinePad
	out    relay.Sink
	tagged []byte
	_      cpu.CacheLinePad
}

func (t *tagger) put(key, value, tag []byte) error {
	t.tagged = append(append(binary.AppendUvarint(slices.Grow(t.tagged[:0], 256), uint64(len(tag))), tag...), value...)
	return t.out(key, t.tagged)
}

func cutTag(tagged []byte) (tag, value []byte) {
	length, size := binary.Uvarint(tagged)
	return tagged[size:][:length], tagged[size:][length:]
}

// contentSpan has the table's rows and index entries.
func (l *layout) contentSpan() kv.Span {
	return kv.Span{Start: l.rowSpan().Start, End: tableSpan(l.Table.ID).End}
}

// indexOf returns the position of the index that a key is in.
func (l *layout) indexOf(key []byte) int {
	return slices.IndexFunc(l.Table.Indexes, func(index indexDef) bool { return bytes.HasPrefix(key, indexPrefix(l.Table.ID, index.ID)) })
}
