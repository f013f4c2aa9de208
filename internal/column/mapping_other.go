//go:build !unix

package column

import (
	"io"
	"os"
)

// mapFile reads a file, for want of a way to map it.
func mapFile(file *os.File, size int) (*mapping, error) {
	m := &mapping{make([]byte, size)}
	_, err := io.ReadFull(file, m.data)
	return m, err
}
