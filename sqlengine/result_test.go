package sqlengine_test

import (
	"encoding/binary"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/sqlengine"
)

func TestResultsOfEveryLengthArriveWhole(t *testing.T) {
	s, _ := twoSessions(t)
	numbers(s, "t", 800)
	for _, n := range []int{0, 1, 255, 256, 257, 511, 512, 513, 800} {
		for _, more := range []string{"", ", i / 2e0", ", 1, 2, 3, NULLIF(i % 3, 0), i / 4, CAST(-i AS UNSIGNED), NULLIF(i % 5, 0)"} {
			query := fmt.Sprintf("SELECT i, NULLIF(i %% 2, 0), REPEAT('x', i %% 300) %s FROM t WHERE i <= %d", more, n)
			require.Len(t, s.Rows(query), n)
			require.Equal(t, s.Rows(query+" AND 1 = ?", 1), s.Rows(query))

			rows, err := s.QueryContext(t.Context(), query+"; SELECT 'next'")
			require.NoError(t, err)
			var next string
			require.True(t, rows.NextResultSet() && rows.Next())
			require.NoError(t, rows.Scan(&next))
			require.Equal(t, "next", next)
			require.NoError(t, rows.Err())
			require.NoError(t, rows.Close())
		}
	}
	for _, size := range []int{1<<16 + 1, 1<<24 - 7, 1<<24 - 5, 1<<24 + 9} {
		query := "SELECT REPEAT('x', IF(i = 300, ?, 1)) FROM t WHERE i <= 301"
		for _, rows := range [][]string{s.Rows(query, size), s.Rows(strings.Replace(query, "?", fmt.Sprint(size), 1))} {
			require.True(t, rows[299] == strings.Repeat("x", size) && rows[300] == "x")
		}
	}
}

// An operator's batches of integers skip go-mysql-server's rows, and those with a NULL do not.
func TestBatchesOfIntegers(t *testing.T) {
	_, s := served(t, sqlengine.Config{})
	numbers(s, "n", 5000)
	s.Exec("CREATE TABLE t (a TINYINT, b SMALLINT UNSIGNED, c MEDIUMINT, d INT UNSIGNED, e BIGINT, f BOOL, g INT)",
		"INSERT INTO t SELECT i % 256 - 128, 65535 - i, -i * 1000, 4294967295 - i, i * i * i * (i % 3 - 1), i % 2, NULLIF(i, 3000) FROM n",
		"INSERT INTO t SELECT * FROM t WHERE b % 2 = 0")
	const query = "SELECT g, a, b, c, d, e, f, COUNT(*) FROM t GROUP BY a, b, c, d, e, f, g HAVING COUNT(*) >= "
	s.Exec("SET tqdb_threshold = OFF")
	want := slices.Sorted(slices.Values(s.Rows(query + "1")))
	s.Exec("SET tqdb_threshold = ON")
	require.Contains(t, s.Text("EXPLAIN "+query+"1"), "GroupPrune")
	require.Equal(t, want, slices.Sorted(slices.Values(s.Rows(query+"1"))))
	require.Equal(t, "5000", s.Text("SELECT FOUND_ROWS()"))
	require.Equal(t, want, slices.Sorted(slices.Values(s.Rows(query+"?", 1))))
}

func TestLongResultsOfIntegersAreNotBoxed(t *testing.T) {
	const side = 500
	_, s := served(t, sqlengine.Config{})
	numbers(s, "n", side)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s.Exec("SELECT x.i, y.i FROM n x, n y GROUP BY x.i, y.i HAVING COUNT(*) >= 1")
	runtime.ReadMemStats(&after)
	require.Equal(t, fmt.Sprint(side*side), s.Text("SELECT FOUND_ROWS()"))
	require.Less(t, (after.TotalAlloc-before.TotalAlloc)/(side*side), uint64(40), "bytes a row")
}

func TestCursorGivesRowsWhenAsked(t *testing.T) {
	const prepare, execute, closeStatement, fetch, readOnlyCursor, rows = "\x16", "\x17", "\x19", "\x1c", "\x01", 30000
	engine, s := served(t, sqlengine.Config{})
	numbers(s, "n", rows)
	database, c := s.Text("SELECT DATABASE()"), rawRoot(t, engine)
	untilEOF := func() (packets []string) {
		for packet := c.receive(); packet[0] != 0xFE; packet = c.receive() {
			require.NotEqualValues(t, 0xFF, packet[0], packet)
			packets = append(packets, packet)
		}
		return packets
	}
	c.send(0, prepare+"SELECT i FROM "+database+".n GROUP BY i HAVING COUNT(*) = 1")
	id := untilEOF()[0][1:5]
	c.send(0, execute+id+readOnlyCursor+"\x01\x00\x00\x00")
	require.Len(t, untilEOF(), 2, "the number of columns, and the column")
	var sum uint32
	for range 3 {
		c.send(0, fetch+id+string(binary.LittleEndian.AppendUint32(nil, rows/3)))
		part := untilEOF()
		require.Len(t, part, rows/3)
		for _, row := range part {
			sum += binary.LittleEndian.Uint32([]byte(row[2:]))
		}
	}
	require.EqualValues(t, rows*(rows+1)/2, sum)

	// A cursor can be left unread.
	c.send(0, execute+id+readOnlyCursor+"\x01\x00\x00\x00")
	untilEOF()
	c.send(0, closeStatement+id)
	c.send(0, "\x03SET @a = 1")
	require.Zero(t, c.receive()[0])
}
