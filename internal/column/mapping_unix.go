//go:build unix

package column

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// mapFile maps a file until the result is unreachable. What is written to it stays in this process.
func mapFile(file *os.File, size int) (*mapping, error) {
	data, err := unix.Mmap(int(file.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE)
	if err != nil {
		return nil, err
	}
	m := &mapping{data}
	runtime.AddCleanup(m, func(data []byte) { _ = unix.Munmap(data) }, data) // It fails only for what is not mapped.
	return m, nil
}
