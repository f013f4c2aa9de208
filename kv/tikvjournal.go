package kv

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"

	"github.com/tqdb/tqdb/internal/cluster"
)

// The writer lists the keys of its latest commits in a ring, from which other servers fill
// their own journals. Without it, any commit would make them read a cached table again.
const (
	ringSlots     = 1 << 12
	ringSlotBytes = 64 << 10
)

// A slot's first byte says whether the keys follow, each after its length.
const (
	keysListed  = 'k'
	keysTooMany = '?'
)

func ringKey(commit uint64) []byte {
	return binary.BigEndian.AppendUint16([]byte{reserved, reserved, 'j'}, uint16(commit%ringSlots))
}

func journalPair(commit uint64, writes []write) cluster.Pair {
	list := []byte{keysListed}
	for _, w := range writes {
		if list = appendField(list, w.key); len(list) > ringSlotBytes {
			list = []byte{keysTooMany}
			break
		}
	}
	return cluster.Pair{Key: ringKey(commit), Value: list}
}

// readJournal returns what was written after the commits that the engine knows of, up to the given one.
func (e *tikvEngine) readJournal(last uint64) (journalEntry, error) {
	const slotsAtOnce = 128
	if last-e.commits > ringSlots || (e.commits == 0 && last > 0) {
		return unknownKeys, nil
	}
	var writes []write
	fields, size := bufio.NewReader(nil), 0
	for next := e.commits + 1; next <= last; {
		var slots [][]byte
		for ; next <= last && len(slots) < slotsAtOnce; next++ {
			slots = append(slots, ringKey(next))
		}
		lists, err := e.conn.GetMany(context.Background(), e.at, slots)
		if err != nil {
			return unknownKeys, err
		}
		for _, list := range lists {
			if size += len(list); size > journalBytes || !bytes.HasPrefix(list, []byte{keysListed}) {
				return unknownKeys, nil
			}
			fields.Reset(bytes.NewReader(list[1:]))
			for key, end := readField(fields, nil); end == nil; key, end = readField(fields, nil) {
				writes = append(writes, write{key: key})
			}
		}
	}
	return newJournalEntry(writes, nil, e.store.family), nil
}
