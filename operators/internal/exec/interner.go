package exec

import (
	"bytes"
	"context"
	"hash/maphash"

	"github.com/tqdb/tqdb/internal/expr"
)

// interner numbers distinct strings of bytes from 0. Unlike a map of strings, it leaves the garbage collector nothing to trace.
type interner struct {
	// hashes gives a string's hash its number. If another string has that hash already, it takes the next one that is free.
	hashes *keyTable
	// The strings are copied to chunks, which never move.
	chunks     [][]byte
	chunkBytes int64
	places     []chunkPlace
}

type chunkPlace struct{ chunk, start, end uint32 }

var internSeed = maphash.MakeSeed()

func (n *interner) bytes() int64 {
	if n.hashes == nil {
		return 0
	}
	return n.hashes.bytes() + n.chunkBytes + 12*int64(cap(n.places))
}

// number returns that of a string. With adds set, it adds one that is new, and otherwise that is absent.
func (n *interner) number(ctx context.Context, text []byte, adds bool) uint32 {
	if n.hashes == nil {
		if !adds {
			return absent
		}
		n.hashes = &keyTable{ctx: ctx, width: 1}
	}
	for hash := [1]uint64{maphash.Bytes(internSeed, text)}; ; hash[0]++ {
		switch number := n.hashes.search(hash[:], adds); {
		case number == absent:
			return absent
		case int(number) == len(n.places):
			n.add(text)
			return number
		default:
			if at := n.places[number]; bytes.Equal(n.chunks[at.chunk][at.start:at.end], text) {
				return number
			}
		}
	}
}

func (n *interner) add(text []byte) {
	const leastChunk, mostChunk = 128, 1 << 20
	last := len(n.chunks) - 1
	if last < 0 || len(n.chunks[last])+len(text) > cap(n.chunks[last]) {
		size := max(min(n.chunkBytes/2, mostChunk), leastChunk, int64(len(text)))
		n.chunks, n.chunkBytes, last = append(n.chunks, make([]byte, 0, size)), n.chunkBytes+size, last+1
	}
	start := len(n.chunks[last])
	n.chunks[last] = append(n.chunks[last], text...)
	n.places = append(expr.Reserved(n.places, 1), chunkPlace{uint32(last), uint32(start), uint32(start + len(text))})
}
