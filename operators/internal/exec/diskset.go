package exec

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/tqdb/tqdb/internal/expr"
)

// digest stands for a key of any length. It is the SHA-256 of a set's salt and the key.
type digest [sha256.Size]byte

// bucketDigests is the most that a bucket has room for.
const bucketDigests = 64

// diskSet is a set of keys in the spill file, by extendible hashing (Fagin and others, 1979). A search reads one bucket, and a
// new key is written to the end of that. So it serves where each batch needs its answer at once, and partitions would not.
//
// It holds about a byte for each key. Any goroutine may search it while nothing is added.
type diskSet struct {
	file *spillFile
	// The salt keeps chosen keys from crowding one bucket.
	salt string
	// directory has the bucket for each value of a digest's low bits. Its length is a power of two.
	directory []*bucket
	buckets   int
}

// bucket has the digests that agree in so many low bits.
type bucket struct {
	extent
	depth uint8
}

func (x *env) newDiskSet() *diskSet {
	return &diskSet{file: &x.file, salt: rand.Text(), directory: []*bucket{{}}, buckets: 1}
}

func (s *diskSet) bytes() int64 { return 8*int64(len(s.directory)) + 24*int64(s.buckets) }

func lowBits(d []byte) int { return int(binary.LittleEndian.Uint64(d) >> 1) }

// search reports whether the set has a digest, and with adds set adds it if not. room is memory that the caller keeps for it.
func (s *diskSet) search(d *digest, adds bool, room *[]byte) (found bool, err error) {
	b := s.directory[lowBits(d[:])&(len(s.directory)-1)]
	if *room = (*room)[:0]; b.length > 0 {
		if *room, err = s.file.read(b.extent, *room); err != nil {
			return false, err
		}
	}
	for rest := *room; len(rest) > 0; rest = rest[len(d):] {
		if rest[0] == d[0] && bytes.Equal(rest[:len(d)], d[:]) {
			return true, nil
		}
	}
	switch {
	case !adds:
		return false, nil
	case b.length == bucketDigests*len(d):
		if err := s.split(b, *room); err != nil {
			return false, err
		}
		return s.search(d, adds, room)
	}
	return false, s.extend(b, d[:])
}

// extend writes some digests to the end of a bucket, which gets its place in the file with its first.
func (s *diskSet) extend(b *bucket, digests []byte) (err error) {
	if b.length > 0 {
		err = s.file.overwrite(b.offset+int64(b.length), digests)
	} else if len(digests) > 0 {
		b.extent, err = s.file.write(append(digests[:len(digests):len(digests)], make([]byte, bucketDigests*sha256.Size-len(digests))...))
		b.length = 0
	}
	b.length += len(digests)
	return err
}

// split moves to a new bucket those of a full one's digests that have a 1 in the next bit.
func (s *diskSet) split(b *bucket, digests []byte) error {
	bit := 1 << b.depth
	if bit == len(s.directory) {
		s.directory = append(s.directory, s.directory...)
	}
	b.depth, s.buckets = b.depth+1, s.buckets+1
	other := &bucket{depth: b.depth}
	for at := lowBits(digests)&(bit-1) | bit; at < len(s.directory); at += 2 * bit {
		s.directory[at] = other
	}
	stay, move := digests[:0], make([]byte, 0, len(digests))
	for d := range slices.Chunk(digests, sha256.Size) {
		if lowBits(d)&bit == 0 {
			stay = append(stay, d...)
		} else {
			move = append(move, d...)
		}
	}
	b.length = len(stay)
	return cmp.Or(s.file.overwrite(b.offset, stay), s.extend(other, move))
}

// A coder whose table is only a set, and whose numbers are not wanted, can go on with a diskSet when memory is short.

// spill closes the coder's table. The keys that are added from now on go to disk.
func (c *coder) spill() {
	if c.overflow == nil {
		c.adds, c.overflow = false, c.eval.x.newDiskSet()
	}
}

// settle accounts for the coder's table, and spills it if memory is short.
func (c *coder) settle(a *account) error {
	spills, err := a.hold(c.bytes())
	if spills {
		c.spill()
	}
	return err
}

// missing returns the selected rows whose keys are not in the set, once all their words are set. With adds set it adds those keys,
// and returns only the first row of each. The result is valid until the next call, and must not be the selection for that.
func (c *coder) missing(selected expr.Selection, adds bool) (expr.Selection, error) {
	known := c.count
	numbers := c.finish(selected)
	if c.kept = c.kept[:0]; c.adds {
		c.kept = firsts(c.kept, numbers, selected, known)
		return c.kept, nil
	}
	for _, i := range selected {
		if numbers[i] != absent {
			continue
		} else if c.overflow != nil {
			d := c.digestOf(i)
			if found, err := c.overflow.search(&d, adds, &c.key); err != nil {
				return nil, err
			} else if found {
				continue
			}
		}
		c.kept = append(c.kept, i)
	}
	return c.kept, c.eval.x.ctx.Err()
}

// digestOf returns that of a row's key. A closed table's words no longer change, so only a value that has none is spelled out.
func (c *coder) digestOf(i int32) digest {
	c.key = append(c.key[:0], c.overflow.salt...)
	for at := int(i) * c.width; at < int(i+1)*c.width; at++ {
		if c.key = binary.LittleEndian.AppendUint64(c.key, c.batch[at]); c.batch[at] == unknownWord && at < len(c.unknown) {
			c.key = append(c.key, c.unknown[at]...)
		}
	}
	return sha256.Sum256(c.key)
}
