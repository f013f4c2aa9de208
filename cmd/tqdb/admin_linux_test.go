package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/tqdb/tqdb/internal/testutil/bank"
)

func TestFailedLogWriteStopsTheServer(t *testing.T) {
	var b bank.Bank
	dir := t.TempDir()
	server, port, s := serve(t, dir)
	bank.Create(s)
	const fileBytes = 200 << 10
	require.NoError(t, unix.Prlimit(server.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: fileBytes, Max: fileBytes}, nil))
	require.Error(t, b.Run(t.Context(), poolOf(t, dsnOf("root", port)), func(int) {}))
	require.ErrorContains(t, server.Wait(), "exit status 1")
	require.NotEmpty(t, b.Acknowledged())
	_, _, s = serve(t, dir)
	bank.Verify(t, s, b.Acknowledged())
}

func TestSpilledRowsArePrivateAndGoWithAKilledServer(t *testing.T) {
	dir, temporary := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	server, _, s := serve(t, dir)
	s.Exec("SET tqdb_query_memory = 262144, cte_max_recursion_depth = 4000000000")
	ended := make(chan error)
	go func() {
		_, err := s.Query(t.Context(), "WITH RECURSIVE r (i) AS (SELECT 1 UNION SELECT i + 1 FROM r) SELECT SUM(i) FROM r")
		ended <- err
	}()
	var name string
	var file unix.Stat_t
	require.Eventually(t, func() bool {
		descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", server.Process.Pid))
		return slices.ContainsFunc(descriptors, func(descriptor string) bool {
			name, _ = os.Readlink(descriptor)
			return strings.HasPrefix(name, temporary) && unix.Stat(descriptor, &file) == nil && file.Size > 0
		})
	}, time.Minute, 10*time.Millisecond)
	require.Regexp(t, `/tqdb-spill-\d+/\d+ \(deleted\)$`, name)
	require.EqualValues(t, 0o600, file.Mode&0o777)

	require.NoError(t, server.Process.Kill())
	require.Error(t, server.Wait())
	require.Error(t, <-ended)
	left, err := os.ReadDir(temporary)
	require.NoError(t, err)
	require.Empty(t, left)
	_, _, s = serve(t, dir)
	require.Equal(t, "1", s.Text("SELECT 1"))
}
