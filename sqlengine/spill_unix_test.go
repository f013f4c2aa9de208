//go:build unix

package sqlengine_test

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

// A limit on the size of files stands in for a full disk. The tables are in memory.
func TestFullTemporaryDirectory(t *testing.T) {
	// The limit is the whole process's, and would also stop the log that go test keeps.
	const isChild = "TQDB_TEST_FULL_DISK"
	if os.Getenv(isChild) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), isChild+"=1")
		output, err := child.CombinedOutput()
		require.NoError(t, err, "%s", output)
		require.Contains(t, string(output), "--- PASS: "+t.Name())
		return
	}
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
