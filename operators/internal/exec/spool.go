package exec

import (
	"cmp"
	"errors"
	"hash/maphash"
	"os"
	"sync"
	"syscall"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/metrics"
)

// spillFile has all that a query has spilled. Only its owner can open it, and it loses its name at once, so nothing is left after a crash.
type spillFile struct {
	mutex sync.Mutex
	file  *os.File
	size  int64
}

// extent is a part of that file.
type extent struct {
	offset int64
	length int
}

func (f *spillFile) write(block []byte) (at extent, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.file == nil {
		if f.file, err = createPrivate(); err != nil {
			return at, spillError(err)
		}
	}
	at = extent{f.size, len(block)}
	if _, err = f.file.WriteAt(block, f.size); err != nil {
		return at, spillError(err)
	}
	f.size += int64(len(block))
	metrics.SpilledBytes.Add(int64(len(block)))
	return at, nil
}

// overwrite changes a part of what has been written.
func (f *spillFile) overwrite(offset int64, data []byte) error {
	if _, err := f.file.WriteAt(data, offset); err != nil {
		return spillError(err)
	}
	return nil
}

// read returns a part of what has been written, in the memory of room.
func (f *spillFile) read(at extent, room []byte) ([]byte, error) {
	room = resized(room, at.length)
	_, err := f.file.ReadAt(room, at.offset)
	return room, err
}

func createPrivate() (*os.File, error) {
	dir, err := os.MkdirTemp("", "tqdb-spill-")
	if err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(dir, "")
	if err = errors.Join(err, os.RemoveAll(dir)); err != nil && file != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, err
}

func spillError(err error) error {
	const erDiskFull, erErrorOnWrite = 1021, 1026
	number, problem := erErrorOnWrite, err.Error()
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		number, problem = erDiskFull, "the disk is full"
	}
	return mysql.NewSQLError(number, mysql.SSUnknownSQLState,
		"The query needs more than tqdb_query_memory, and cannot write a temporary file in %s: %s", os.TempDir(), problem)
}

func (f *spillFile) close() {
	if f.file != nil {
		_ = f.file.Close() // Nothing in it is needed any more.
	}
}

// blockBytes is the size from which a spool's rows are written.
const blockBytes = 16 << 10

// spool is a list of rows on disk. It is written by one goroutine, and then read by any.
type spool struct {
	x      *env
	ids    []algebra.ID
	blocks []block
	// pending has the rows that are not yet in a block. size counts all the rows.
	pending    []byte
	rows, size int

	vectors []expr.Vector
	room    []uint32
	flushed sync.Once
	failure error
}

// block has the values of each of its rows in turn. Those are the spool's rows from first up to end.
type block struct {
	extent
	first, end int
}

func (x *env) newSpool(ids []algebra.ID) *spool { return &spool{x: x, ids: ids} }

func (s *spool) add(b *batch) error { return scatter([]*spool{s}, b, expr.All(b.size), nil) }

// scatter adds each selected row i to the spool at places[i], or to the first if places is nil. They all have the same columns.
func scatter(spools []*spool, b *batch, selected expr.Selection, places []uint8) error {
	first := spools[0]
	first.vectors = resized(first.vectors, len(first.ids))
	for k, id := range first.ids {
		from, p := b.column(id)
		first.vectors[k].Reset(first.x.typeOf(id), b.size)
		from.gather(&first.vectors[k], p, selected, &first.room)
	}
	for _, i := range selected {
		s := first
		if places != nil {
			s = spools[places[i]]
		}
		s.rows, s.size = s.rows+1, s.size+1
		for k := range first.vectors {
			s.pending = first.vectors[k].AppendEncoded(s.pending, i)
		}
		if len(s.pending) >= blockBytes || s.rows == expr.BatchSize {
			if err := s.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *spool) flush() error {
	if s.rows == 0 {
		return nil
	}
	at, err := s.x.file.write(s.pending)
	s.blocks, s.pending, s.rows = append(s.blocks, block{at, s.size - s.rows, s.size}), s.pending[:0], 0
	return err
}

// finish writes the last block. No row may be added afterwards.
func (s *spool) finish() error {
	s.flushed.Do(func() { s.failure, s.pending, s.vectors = s.flush(), nil, nil })
	return s.failure
}

// page is some consecutive rows of a spool or a hold, in memory.
type page struct {
	*table
	first int
	bytes []byte
}

// load makes a page's rows those of a block.
func (s *spool) load(p *page, from block) (err error) {
	if p.table == nil {
		p.table = s.x.tableOf(s.ids)
		for _, col := range p.columns {
			col.plain = new(expr.Vector)
		}
	}
	p.first, p.size = from.first, from.end-from.first
	for _, col := range p.columns {
		col.plain.Reset(col.typ, p.size)
	}
	p.bytes, err = s.x.file.read(from.extent, p.bytes)
	for i, rest := int32(0), p.bytes; int(i) < p.size && err == nil; i++ {
		for k := 0; k < len(p.columns) && err == nil; k++ {
			rest, err = p.columns[k].plain.Decode(i, rest)
		}
	}
	return cmp.Or(err, s.x.ctx.Err())
}

// open finishes the spool, and returns its rows.
func (s *spool) open() operator {
	failure, p := s.finish(), new(page)
	blocks := s.blocks
	return generator(func() (*batch, error) {
		if len(blocks) == 0 || failure != nil {
			return nil, failure
		}
		err := s.load(p, blocks[0])
		blocks = blocks[1:]
		return whole(p.table), err
	})
}

// spooled returns the rows of some spools in turn.
func spooled(spools []*spool) operator {
	return &chain{open: func() (rows operator, _ error) {
		if len(spools) > 0 {
			rows, spools = spools[0].open(), spools[1:]
		}
		return rows, nil
	}}
}

// fanOut is how many partitions rows are spilled to.
const fanOut = 16

// partitions is some spools, among which rows are shared out by the hash of their keys.
type partitions struct {
	spools []*spool
	keys   []*algebra.Expr
	seed   maphash.Seed
	eval   *evaluator
	hashes []uint64
	places []uint8
	key    []byte
}

// newPartitions makes just one if there are no keys.
func (x *env) newPartitions(ids []algebra.ID, keys []*algebra.Expr, seed maphash.Seed) *partitions {
	p := &partitions{keys: keys, seed: seed, eval: x.newEvaluator()}
	for len(p.spools) == 0 || len(p.spools) < fanOut && len(keys) > 0 {
		p.spools = append(p.spools, x.newSpool(ids))
	}
	return p
}

func (p *partitions) add(b *batch, selected expr.Selection) error {
	p.hashes, p.places = resized(p.hashes, b.size), resized(p.places, b.size)
	clear(p.hashes)
	for _, key := range p.keys {
		v, err := p.eval.eval(key.Typed, b, selected)
		if err != nil {
			return err
		}
		for _, i := range selected {
			p.key = v.AppendKey(p.key[:0], &key.Typed.Type, i)
			p.hashes[i] = 31*p.hashes[i] + maphash.Bytes(p.seed, p.key)
		}
	}
	for _, i := range selected {
		p.places[i] = uint8(p.hashes[i] % uint64(len(p.spools)))
	}
	return scatter(p.spools, b, selected, p.places)
}
