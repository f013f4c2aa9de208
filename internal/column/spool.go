package column

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/parallel"
)

// Scan gives visit each row's locator and the payloads of its first columns, in order. They are valid only during the call.
type Scan func(columns int, visit func(locator []byte, payloads [][]byte) error) error

// Build adds some columns from the rows, with only their dictionaries in memory. Where those together would
// take more than so many bytes, it makes more passes. It leaves out a column whose own would.
func (f *Files) Build(ctx context.Context, codecs []codec.Codec, ordinals []int, rows int, most int64, scan Scan) error {
	for ordinals = f.Lacking(ordinals); len(ordinals) > 0 || !f.has(keysFile); {
		s := &spool{most: most, rows: rows, keys: new(Locators)}
		for _, ordinal := range ordinals {
			s.columns = append(s.columns, &spooled{ordinal: ordinal, Builder: NewBuilder(codecs[ordinal], 0)})
		}
		if err := s.run(ctx, f, scan); err != nil {
			return err
		}
		ordinals = s.postponed
	}
	return nil
}

// spool is one pass of Build. It keeps the codes and keys in a temporary file, a chunk of rows at a time.
type spool struct {
	file      *os.File
	size      int64
	most      int64
	rows      int
	columns   []*spooled
	postponed []int
	// keys has those of the present chunk. Each of the earlier chunks has its own stride.
	keys      *Locators
	keyChunks []chunk
}

type spooled struct {
	*Builder
	ordinal int
	chunks  []chunk
}

type chunk struct {
	at           int64
	rows, stride int
}

var errNoColumns = errors.New("no column is left")

func (s *spool) run(ctx context.Context, f *Files, scan Scan) (err error) {
	if err = os.MkdirAll(f.dir, 0o700); err != nil {
		return err
	} else if s.file, err = os.CreateTemp(f.dir, "*.spool"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.file.Close(), os.Remove(s.file.Name())) }()
	const chunkBytes = 4 << 20
	width, size, wantsKeys := 0, 0, !f.has(keysFile)
	for _, col := range s.columns {
		width = max(width, col.ordinal+1)
	}
	err = scan(width, func(locator []byte, payloads [][]byte) error {
		s.keys.Add(locator)
		size += 8
		for _, col := range s.columns {
			size += 4 + len(payloads[col.ordinal])
			if err := col.AddPayload(ctx, payloads[col.ordinal]); err != nil {
				return err
			}
		}
		if size < chunkBytes {
			return nil
		} else if size = 0; len(s.columns) == 0 && !wantsKeys {
			return errNoColumns
		}
		return cmp.Or(ctx.Err(), s.flush(wantsKeys))
	})
	if errors.Is(err, errNoColumns) {
		return nil
	} else if err = cmp.Or(err, s.flush(wantsKeys)); err == nil && wantsKeys {
		err = f.write(keysFile, s.writeKeys)
	}
	if err != nil {
		return err
	}
	return parallel.Each(len(s.columns), parallel.Parts(s.rows, 1<<13), func(i int) error {
		defer func() { s.columns[i] = nil }()
		return s.writeColumn(ctx, f, s.columns[i])
	})
}

func (s *spool) add(data []byte, rows, stride int) (chunk, error) {
	_, err := s.file.Write(data)
	s.size += int64(len(data))
	return chunk{s.size - int64(len(data)), rows, stride}, err
}

// flush ends a chunk, and then gives up the largest dictionary if there is too little room.
func (s *spool) flush(wantsKeys bool) error {
	if wantsKeys {
		keys, err := s.add(s.keys.data, s.keys.rows, s.keys.stride)
		if s.keyChunks = append(s.keyChunks, keys); err != nil {
			return err
		}
	}
	s.keys.data, s.keys.rows = s.keys.data[:0], 0
	var held int64
	for _, col := range s.columns {
		codes := col.takeCodes(s.rows)
		written, err := s.add(bytesOf(codes), len(codes), 0)
		if col.chunks, held = append(col.chunks, written), held+col.Bytes(); err != nil {
			return err
		}
	}
	if held > s.most {
		largest := slices.MaxFunc(s.columns, func(a, b *spooled) int { return cmp.Compare(a.Bytes(), b.Bytes()) })
		if s.columns = slices.DeleteFunc(s.columns, func(col *spooled) bool { return col == largest }); len(s.columns) > 0 {
			s.postponed = append(s.postponed, largest.ordinal)
		}
	}
	return nil
}

func (s *spool) read(a *archive, data []byte, from chunk) {
	if _, err := s.file.ReadAt(data, from.at); a.err == nil {
		a.err = err
	}
}

func (s *spool) writeKeys(a *archive) {
	all := Locators{stride: s.keys.stride}
	for _, c := range s.keyChunks {
		all.rows += c.rows
	}
	all.transfer(a, func() {
		var data []byte
		for i := 0; i < len(s.keyChunks) && all.usable(); i++ {
			c := s.keyChunks[i]
			data = slices.Grow(data[:0], c.rows*c.stride)[:c.rows*c.stride]
			keys := Locators{data: data, stride: c.stride, rows: c.rows}
			s.read(a, data, c)
			keys.widen(all.stride)
			a.write(keys.data)
		}
	})
}

// writeColumn finishes a column that has one row for each code. Its codes then say what each of the spooled ones has become.
func (s *spool) writeColumn(ctx context.Context, f *Files, from *spooled) error {
	from.exact.Codes, from.uncoded, from.known = appendRange(nil, 0, from.exact.Domain()), false, nil
	col, err := from.Finish(ctx)
	if err != nil {
		return err
	}
	return f.write(columnName(from.ordinal), func(a *archive) {
		col.transfer(a, func(a *archive, col *Column) {
			start, codes := a.at, []uint32(nil)
			for _, c := range from.chunks {
				codes = slices.Grow(codes[:0], c.rows)[:c.rows]
				if s.read(a, bytesOf(codes), c); a.err == nil {
					a.write(bytesOf(pick(codes, col.Codes, codes)))
				}
			}
			a.endArray(start, true)
		})
	})
}
