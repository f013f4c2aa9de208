//go:build unix

package sqlengine_test

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// A limit on the size of files stands in for a full disk. The tables are in memory.
func TestFullTemporaryDirectory(t *testing.T) {
	s, dir := wideTable(t), t.TempDir()
	t.Setenv("TMPDIR", dir)
	s.Exec(littleMemory)
	var usual syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	failures := map[string]error{}
	func() {
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 32 << 10, Max: usual.Max}))
		defer func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)) }()
		for name, query := range spilling {
			_, failures[name] = s.Query(t.Context(), query)
		}
	}()
	for name, err := range failures {
		require.ErrorContains(t, err, "Error 1021", name)
		require.ErrorContains(t, err, "the disk is full", name)
	}
	require.Empty(t, filesIn(t, dir))
}
