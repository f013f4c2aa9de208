package catalog

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
)

const (
	// sampleBytes bounds the rows of a sample. A table of long rows has fewer sampled.
	sampleBytes = 1 << 20
	// rowsPerSeek is how many rows a scan passes for the cost of one seek.
	rowsPerSeek = 32
	// Where keys are uneven, a table of up to mostScanned rows is scanned. A larger one is only if seeks find under leastFound rows.
	mostScanned = 1 << 22
	leastFound  = 64
)

// Sample keeps a table's sample in memory until a fifth of its rows have come or gone, or there have been as many commits to it.
func (t *table) Sample(ctx *sql.Context) (*column.Sample, error) {
	rows, _, err := t.RowCount(ctx)
	version, _, versionErr := txnOf(ctx).Counter(t.counter(versionCounter))
	if err = cmp.Or(err, versionErr); err != nil {
		return nil, err
	}
	samples, total := t.db.catalog.samples, int(rows)
	if s, ok := samples.Get(t.Table); ok && max(total-s.Total, s.Total-total, int(version)-int(s.Version)) <= s.Total/5 {
		return s, nil
	}
	var sampled [][]byte
	size := 0
	take := func(row []byte) {
		if size += len(row); size > sampleBytes {
			sampled, size = everyOther(sampled), size/2
		}
		sampled = append(sampled, bytes.Clone(row))
	}
	scans := total <= column.SampleSize*rowsPerSeek*txnOf(ctx).GetCost()
	if !scans {
		var found int
		found, err = t.sampleBySeeks(ctx, take)
		scans = err == nil && (found < leastFound || total <= mostScanned && !isEven(found, total))
	}
	if scans {
		sampled, size = nil, 0
		err = t.sampleByScan(ctx, total, take)
	}
	s := column.NewSample(t.codecs, t.Table.Fields, sampled[:min(len(sampled), column.SampleSize)], total, version)
	if err == nil {
		samples.Add(t.Table, s)
	}
	return s, err
}

// isEven reports whether seeks have found about as many different rows as fair draws would.
// Keys with wide gaps, such as text or a few large ids, make them find the same rows again, and miss most of the table.
func isEven(found, total int) bool {
	const slack = 16
	byChance := column.SampleSize * column.SampleSize / (2 * total)
	return column.SampleSize-found <= 2*byChance+slack
}

func everyOther(rows [][]byte) [][]byte {
	for i := range len(rows) / 2 {
		rows[i] = rows[2*i]
	}
	return rows[:len(rows)/2]
}

// newSampler has a fixed seed, so that the same rows give the same plans.
func newSampler() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// sampleByScan picks each row with the chance that leaves enough for the rest.
func (t *table) sampleByScan(ctx *sql.Context, total int, take func(row []byte)) error {
	random, wanted := newSampler(), column.SampleSize
	return txnOf(ctx).Visit(t.rowSpan(), func(_, row []byte) error {
		if wanted > 0 && random.IntN(max(total, 1)) < wanted {
			wanted--
			take(row)
		}
		total--
		return ctx.Err()
	})
}

// sampleBySeeks takes a row after each of some keys, drawn evenly from between the first and the last.
// It takes no row twice, and returns how many it has found.
func (t *table) sampleBySeeks(ctx *sql.Context, take func(row []byte)) (int, error) {
	between, err := t.betweenEnds(ctx)
	if between == nil {
		return 0, err
	}
	span := t.rowSpan()
	random, prefix := newSampler(), span.Start
	var key, row []byte
	found := map[string]bool{}
	for range column.SampleSize {
		span.Start = slices.Concat(prefix, between(random.Uint64()))
		iter := txnOf(ctx).Scan(span, kv.Forward)
		// The row just after a gap is found too often, and may be like all the others that follow one.
		for passed := random.IntN(4); passed >= 0 && iter.Next(); passed-- {
			key, row = append(key[:0], iter.Key()...), append(row[:0], iter.Value()...)
		}
		if err := cmp.Or(iter.Close(), ctx.Err()); err != nil {
			return 0, err
		} else if key != nil && !found[string(key)] {
			found[string(key)] = true
			take(row)
		}
	}
	return len(found), nil
}

// betweenEnds returns the interpolation between the first row and the last, or nil if there are none.
func (t *table) betweenEnds(ctx *sql.Context) (func(fraction uint64) []byte, error) {
	var ends [2][]byte
	for i, direction := range []kv.Direction{kv.Forward, kv.Backward} {
		iter := txnOf(ctx).Scan(t.rowSpan(), direction)
		if iter.Next() {
			ends[i] = bytes.Clone(t.locator(iter.Key()))
		}
		if err := iter.Close(); err != nil || ends[i] == nil {
			return nil, err
		}
	}
	return t.interpolation(ends[0], ends[1]), nil
}

// interpolation returns a function that gives the locator at some fraction of 2^64 of the way between two.
func (l *layout) interpolation(first, last []byte) func(fraction uint64) []byte {
	shared := 0
	for shared < min(len(first), len(last)) && first[shared] == last[shared] {
		shared++
	}
	// The keys of integers vary in length, so the first that differ are read as numbers.
	for at, k := 0, 0; l.primary == nil && k == 0 || l.primary != nil && k < len(l.readable(l.primary.Parts)); k++ {
		if l.primary != nil {
			at++
		}
		low, rest, err := codec.CutInteger(first[at:])
		high, _, highErr := codec.CutInteger(last[at:])
		if err != nil || highErr != nil || high < low {
			break
		} else if low < high {
			return func(fraction uint64) []byte {
				offset, _ := bits.Mul64(fraction, uint64(high-low))
				return codec.AppendInteger(first[:at:at], low+int64(offset))
			}
		}
		at = len(first) - len(rest)
	}
	word := func(key []byte) uint64 {
		var padded [8]byte
		copy(padded[:], key[shared:])
		return binary.BigEndian.Uint64(padded[:])
	}
	return func(fraction uint64) []byte {
		offset, _ := bits.Mul64(fraction, word(last)-word(first))
		return binary.BigEndian.AppendUint64(first[:shared:shared], word(first)+offset)
	}
}
