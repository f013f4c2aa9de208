package difftest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/sqllogictest"
)

func TestMariaDBConfirmsThePapersExamples(t *testing.T) {
	t.Parallel()
	peer, absent := startMariaDB(t)
	if absent != nil {
		t.Skip(absent)
	}
	peer.Exec(newDatabase...)
	report, err := sqllogictest.RunFile(t.Context(), peer.Conn, "../../sqllogictest/testdata/paper.test")
	require.NoError(t, err)
	require.Empty(t, report.Failures)
	require.Positive(t, report.Passed)
}
