package testdb

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// Check fails the test unless the server has tables, and finds them all sound.
func Check(t testing.TB, s *Session) {
	t.Helper()
	tables, err := s.Query(t.Context(), "CALL mysql.tqdb_check()")
	require.NoError(t, err)
	require.NotEmpty(t, tables)
	for _, table := range tables {
		require.Empty(t, table[3], table[1])
	}
}
