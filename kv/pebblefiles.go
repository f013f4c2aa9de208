package kv

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"
)

// fileKind is the form of the names of one kind of Pebble's files. All kinds share one counter.
type fileKind struct{ prefix, suffix string }

var (
	logFiles      = fileKind{suffix: ".log"}
	tableFiles    = fileKind{suffix: ".sst"}
	manifestFiles = fileKind{prefix: "MANIFEST-"}
	optionsFiles  = fileKind{prefix: "OPTIONS-"}
)

func (k fileKind) name(number uint64) string {
	return fmt.Sprintf("%s%06d%s", k.prefix, number, k.suffix)
}

// number returns 0 for a name of another kind.
func (k fileKind) number(name string) uint64 {
	name, begins := strings.CutPrefix(name, k.prefix)
	name, ends := strings.CutSuffix(name, k.suffix)
	if number, err := strconv.ParseUint(name, 10, 64); err == nil && begins && ends {
		return number
	}
	return 0
}

// newest returns the greatest number of this kind among names, or 0.
func (k fileKind) newest(names []string) (number uint64) {
	for _, name := range names {
		number = max(number, k.number(name))
	}
	return number
}

// The format of Pebble's package record, whose reader does not tell where a file's whole records
// end, and looks for later ones only from the next block on. A record is one or more chunks.
// A chunk stays within a block, and starts with a checksum, a length, a type and a log's number.
const (
	recordBlockBytes = 32 << 10
	// These are the sizes of a chunk's header in a MANIFEST, in a store's first log, and in later logs.
	manifestHeaderBytes, firstLogHeaderBytes, logHeaderBytes = 7, 11, 19
	// logTrailerBytes end a log that was closed.
	logTrailerBytes = firstLogHeaderBytes
)

// recordFile is the contents of a log, or of a MANIFEST if its number is 0.
type recordFile struct {
	contents []byte
	log      uint64
}

type chunk struct {
	payload     []byte
	first, last bool
	end         int
}

// chunkAt reports whether a sound chunk of this file starts at an offset.
func (f recordFile) chunkAt(at int) (c chunk, sound bool) {
	rest := f.contents[at:min(len(f.contents), blockEnd(at))]
	if len(rest) < manifestHeaderBytes || rest[6] == 0 || rest[6] > 12 || (rest[6] <= 4) != (f.log == 0) {
		return c, false
	}
	// Each size of header has four types: a whole record, and a first, middle and last part.
	header, position := [...]int{manifestHeaderBytes, firstLogHeaderBytes, logHeaderBytes}[(rest[6]-1)/4], (rest[6]-1)%4
	size := header + int(binary.LittleEndian.Uint16(rest[4:]))
	if size > len(rest) || (f.log > 0 && binary.LittleEndian.Uint32(rest[7:]) != uint32(f.log)) {
		return c, false
	}
	sum := crc32.Checksum(rest[6:size], castagnoli)
	c = chunk{payload: rest[header:size], first: position <= 1, last: position == 0 || position == 3, end: at + size}
	return c, binary.LittleEndian.Uint32(rest) == (sum>>15|sum<<17)+0xa282ead8
}

func blockEnd(at int) int { return at - at%recordBlockBytes + recordBlockBytes }

// records returns the first chunk's payload for each whole record, where the last of them ends,
// and where the sound chunks end.
func (f recordFile) records() (starts [][]byte, end, sound int) {
	padding := logHeaderBytes
	if f.log == 0 {
		padding = manifestHeaderBytes
	}
	var start []byte
	for within := false; sound < len(f.contents); {
		c, ok := f.chunkAt(sound)
		if !ok && blockEnd(sound)-sound < padding {
			sound = blockEnd(sound)
			continue
		} else if !ok || c.first == within {
			break
		}
		if c.first || len(start) == 0 {
			start = c.payload
		}
		if sound, within = c.end, !c.last; c.last {
			starts, end = append(starts, start), c.end
		}
	}
	return starts, end, sound
}

// hasRecordFrom reports whether a record starts at an offset or anywhere after it.
func (f recordFile) hasRecordFrom(at int) bool {
	for ; at < len(f.contents); at++ {
		if c, sound := f.chunkAt(at); sound && c.first {
			return true
		}
	}
	return false
}

// isClosed reports whether the file is a log that ends in its trailer.
func (f recordFile) isClosed() bool {
	return f.log > 0 && bytes.HasSuffix(f.contents, binary.LittleEndian.AppendUint32([]byte{0, 0, 0, 0, 0, 0, 5}, uint32(f.log+1)))
}

// oldestNeededLog returns the number below which a MANIFEST's edits say that all logs have been flushed.
func oldestNeededLog(edits [][]byte) uint64 {
	// These fields come first in an edit, in this order, if it has them.
	const comparerTag, logTag = 1, 2
	for _, edit := range slices.Backward(edits) {
		if len(edit) > 1 && edit[0] == comparerTag {
			edit = edit[min(len(edit), 2+int(edit[1])):]
		}
		if len(edit) > 1 && edit[0] == logTag {
			number, _ := binary.Uvarint(edit[1:])
			return number
		}
	}
	return 0
}
