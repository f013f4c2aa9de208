package main

import (
	"testing"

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
