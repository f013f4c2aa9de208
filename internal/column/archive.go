package column

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"unsafe"

	"github.com/tqdb/tqdb/internal/bit"
)

// fileFormat changes with the layout of any file, or with the keys or hashes of any value. Older files then count as damaged.
const fileFormat = 1

var (
	errDamaged = errors.New("its checksum or its layout is wrong")
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// mapping is a file in memory. The collector does not see the slices that point into it, so whatever has
// one must also refer to the mapping, and a statement to the images that it uses.
type mapping struct{ data []byte }

// heapBytes returns the memory of an array, unless it is a mapping's. That may be nil.
func heapBytes[T any](file *mapping, list []T) int64 {
	if file != nil && uintptr(unsafe.Pointer(unsafe.SliceData(list)))-uintptr(unsafe.Pointer(&file.data[0])) < uintptr(len(file.data)) {
		return 0
	}
	return int64(cap(list)) * int64(unsafe.Sizeof(list[0]))
}

func bytesOf[T any](list []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(list[0])))
}

// archive writes a file or reads one, by the same calls in the same order.
//
// A file has arrays, each at a multiple of 8 and followed by a hole into which patches can add to it. Then come numbers of 8 bytes:
// those that were given, with each array's size in its turn, then their count, then a CRC-32C. All is in the machine's own byte order.
// The checksum starts with the format, the machine's kind, and the names of the file and its directory.
type archive struct {
	// out is set for writing, and in for reading.
	out *os.File
	in  *mapping

	at       int
	numbers  []uint64
	checksum uint32
	err      error
}

func newArchive(path string) *archive {
	label := fmt.Appendf(bytesOf([]int{fileFormat}), "%s/%s", filepath.Base(filepath.Dir(path)), filepath.Base(path))
	return &archive{checksum: crc32.Checksum(label, castagnoli)}
}

func (a *archive) sum(data []byte) { a.checksum = crc32.Update(a.checksum, castagnoli, data) }

// writeFile makes a file that appears only when it is whole. It does not sync, since a file that a power loss tears is only rebuilt.
func writeFile(path string, transfer func(*archive)) (err error) {
	a, partial := newArchive(path), path+".partial"
	if a.out, err = os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err != nil {
		return err
	}
	transfer(a)
	a.write(bytesOf(append(a.numbers, uint64(len(a.numbers)))))
	a.write(bytesOf([]uint64{uint64(a.checksum)}))
	if err = cmp.Or(a.err, a.out.Close()); err == nil {
		return os.Rename(partial, path)
	}
	return errors.Join(err, os.Remove(partial))
}

func (a *archive) write(data []byte) {
	if a.sum(data); a.err == nil {
		_, a.err = a.out.WriteAt(data, int64(a.at))
	}
	a.at += len(data)
}

// readFile maps a file. What transfer has been given must not be used unless it succeeds.
func readFile(path string, transfer func(*archive)) (err error) {
	a := newArchive(path)
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, file.Close()) }()
	size, err := file.Seek(0, io.SeekEnd)
	if _, seekErr := file.Seek(0, io.SeekStart); err != nil || seekErr != nil || size < 16 || size%8 != 0 {
		return cmp.Or(err, seekErr, errDamaged)
	}
	if a.in, err = mapFile(file, int(size)); err != nil {
		return err
	}
	words := unsafe.Slice((*uint64)(unsafe.Pointer(&a.in.data[0])), size/8)
	last := len(words) - 1
	if words[last-1] >= uint64(last) {
		return errDamaged
	}
	trailer := words[last-1-int(words[last-1]) : last]
	a.numbers = trailer[:len(trailer)-1]
	transfer(a)
	if a.sum(bytesOf(trailer)); a.err != nil || uint64(a.checksum) != words[last] {
		return errDamaged
	}
	runtime.KeepAlive(a.in)
	return nil
}

func number[T int | uint | uint64](a *archive, n *T) {
	switch {
	case a.out != nil:
		a.numbers = append(a.numbers, uint64(*n))
	case len(a.numbers) == 0:
		a.err, *n = errDamaged, 0
	default:
		*n, a.numbers = T(a.numbers[0]), a.numbers[1:]
	}
}

func (a *archive) flag(b *bool) {
	n := bit.Of(*b)
	if number(a, &n); a.in != nil {
		*b = n != 0
	}
}

// count is number for a small one, which sizes an allocation before the checksum is known.
func (a *archive) count(n int) int {
	if number(a, &n); n < 0 || n > 1<<10 {
		a.err, n = errDamaged, 0
	}
	return n
}

// array takes whether a list should have room to grow. An empty one is read as nil.
func array[T byte | uint32 | int | int64](a *archive, list *[]T, hasRoom bool) {
	if a.out != nil {
		start := a.at
		a.write(bytesOf(*list))
		a.endArray(start, hasRoom)
		return
	}
	var size, room uint64
	number(a, &size)
	number(a, &room)
	if *list = nil; size > room || room%8 != 0 || room > uint64(len(a.in.data)-a.at) {
		a.err = errDamaged
	} else if width := uint64(unsafe.Sizeof((*list)[0])); size > 0 {
		a.sum(a.in.data[a.at:][:size])
		*list = unsafe.Slice((*T)(unsafe.Pointer(&a.in.data[a.at])), room/width)[:size/width]
		if !hasRoom {
			*list = slices.Clip(*list)
		}
		a.at += int(room)
	}
}

// endArray follows the writing of one that began at some offset.
func (a *archive) endArray(start int, hasRoom bool) {
	size := a.at - start
	room := size
	if hasRoom && size > 0 {
		room = WithRoom(size) + 1<<10
	}
	room = (room + 7) &^ 7
	a.numbers, a.at = append(a.numbers, uint64(size), uint64(room)), start+room
}
