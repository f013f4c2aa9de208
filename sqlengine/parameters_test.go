package sqlengine_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func checkParameters(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	day, instant := moment(date, 2024, 1, 5), moment(datetime, 2024, 1, 5, 3, 4, 5, 7000)
	for _, p := range []parameter{day, instant, span(1, 2, 3, 4, 5, 6), moment(datetime), counted(newDecimal, "-1.50"), number(double, 0.1), number(longLong, int64(-5)), counted(varString, "é")} {
		got := c.prepare("SELECT ?").execute(p)
		assert.EqualValues(t, p.typ, got.columns[0].typ)
		assert.Equal(t, "?", got.columns[0].names[3])
		assert.Equal(t, p.bytes[len(p.bytes)-len(got.rows[0][0]):], got.rows[0][0])
		assert.LessOrEqual(t, len(p.bytes)-len(got.rows[0][0]), 1)
	}

	c.exec("CREATE TABLE t (id INT PRIMARY KEY, m DECIMAL(19,2), s VARCHAR(30), i BIGINT, d DATETIME(3), c TIME(3), KEY (m), KEY (d))",
		"INSERT INTO t VALUES (1, 12345678901234567.89, 'Ab', 9007199254740993, '2024-01-05 03:04:05.007', '03:04:05.007')",
		"INSERT INTO t VALUES (2, 12345678901234567.88, 'x', 9007199254740992, '2024-01-05 03:04:05.700', '03:04:05.700')")
	for _, test := range []struct {
		query string
		value parameter
		want  string
	}{
		{"SELECT id FROM t WHERE m = ?", counted(newDecimal, "12345678901234567.89"), "1"},
		{"SELECT id FROM t WHERE m > ?", counted(newDecimal, "12345678901234567.885"), "1"},
		{"SELECT id FROM t WHERE i = ?", counted(newDecimal, "9007199254740993"), "1"},
		{"SELECT id FROM t WHERE d = ?", instant, "1"},
		{"SELECT id FROM t WHERE d > ?", instant, "2"},
		{"SELECT id FROM t WHERE c <= ?", span(0, 0, 3, 4, 5, 7000), "1"},
		{"SELECT id FROM t WHERE s = ?", counted(varString, "aB"), "1"},
		{"SELECT id FROM t WHERE s = ?", counted(blob, "aB"), "1"},
		{"SELECT ? = 'É'", counted(varString, "e"), "1"},
		{"SELECT CHAR_LENGTH(?)", counted(varString, "é😀"), "2"},
		{"SELECT CONCAT(?)", day, "2024-01-05"},
		{"SELECT CONCAT(?)", moment(date, 2024, 1, 5, 3, 4, 5), "2024-01-05"},
		{"SELECT CONCAT(?)", counted(newDecimal, "1.5E+3"), "1500"},
		{"SELECT TIME_TO_SEC(?) = 3020399", span(0, 50, 0, 0, 0), "1"},
		{"SELECT ? + 1", number(tiny|unsigned, uint8(255)), "256"},
		{"SELECT ? + 1", number(tiny, int8(-128)), "-127"},
		{"SELECT ?", number(float, float32(0.1)), "0.10000000149011612"},
		{"SELECT id FROM t ORDER BY id LIMIT ?", number(tiny, int8(1)), "1"},
		{"SELECT id FROM t ORDER BY id LIMIT 1, ?", number(longLong|unsigned, uint64(math.MaxInt64)), "2"},
		{"SELECT id FROM t LIMIT ?", parameter{typ: longLong}, ""},
		{"SELECT id FROM t UNION SELECT 3 LIMIT ?", parameter{typ: longLong}, ""},
		{"SELECT id FROM t ORDER BY ?, id DESC", number(long, int32(1)), "2, 1"},
	} {
		assert.Equal(t, test.want, c.run(test.query, test.value), test.query)
	}

	require.Empty(t, c.run("UPDATE t SET m = m + ?, s = ? WHERE id = 1", counted(newDecimal, "0.01"), day))
	require.Empty(t, c.run("INSERT INTO t (s, i, c, m, id) VALUES (?, ?, ?, ?, 3)", day, day, counted(newDecimal, "1.5"), span(1, 2, 3, 4, 5)))
	assert.Equal(t, "12345678901234567.90 2024-01-05", c.text("SELECT m, s FROM t WHERE id = 1"))
	assert.Equal(t, "2024-01-05 20240105 00:00:01.500 -510405.00", c.text("SELECT s, i, c, m FROM t WHERE id = 3"))
	assert.Contains(t, c.run("UPDATE t SET d = ?", moment(date, 2024, 2, 31)), "error 1292")
}

func checkParameterPackets(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	s := c.prepare("SELECT CONCAT(?, '/', ?)")
	run := func(flags byte, withTypes bool, parameters ...parameter) string {
		s.start(flags, withTypes, parameters...)
		return c.readOutcome(true).text(true)
	}
	seven, text := number(short, int16(7)), counted(varString, "a")
	assert.Regexp(t, "^error (1210|1835)", run(0, false, seven, text))
	assert.Equal(t, "7/a", run(0, true, seven, text))
	assert.Equal(t, "-8/b", run(0, false, number(short, int16(-8)), counted(varString, "b")))
	const parameterCountAvailable = 8
	assert.Equal(t, "7/a", run(parameterCountAvailable, true, seven, text))

	// A character may be split between the parts of long data, which serve one execution.
	for _, part := range []string{"x\xc3", "\xa9"} {
		c.send(0, "\x18"+s.id+"\x01\x00"+part)
	}
	assert.Equal(t, "7/xé", run(0, true, seven, parameter{varString, []byte{}}))
	assert.Equal(t, "7/a", run(0, false, seven, text))

	assert.Contains(t, run(0, true, seven, parameter{longLong, []byte{1}}), "error 1835")
	assert.Contains(t, run(0, true, seven, counted(99, "a")), "error 1210")
	assert.Equal(t, "7/a", run(0, true, seven, text))
}

// MySQL refuses these types, which clients of other servers send, and takes numbers that no column can hold.
func TestParametersBeyondMySQL(t *testing.T) {
	const bit = 16
	c := dialPackets(t, testdb.Serve(t, sqlengine.Config{}), utf8mb4Default)
	c.exec("CREATE TABLE t (y YEAR, m MEDIUMINT, b BIT(16))")
	require.Empty(t, c.run("INSERT INTO t VALUES (?, ?, ?)", number(year, int16(2024)), number(int24, int32(-5)), counted(bit, "\x01\x02")))
	require.Equal(t, "2024 -5 258", c.text("SELECT y, m, b + 0 FROM t"))
	require.Contains(t, c.run("SELECT ?", number(double, math.NaN())), "error 1690")
	require.Equal(t, "1e999999999", c.run("SELECT ?", counted(newDecimal, "1e999999999")))
	require.Contains(t, c.run("SELECT ?", parameter{varString, []byte("\xfe\xff\xff\xff\xff\xff\xff\xff\xff")}), "error 1835")
}

func checkVariablesAsParameters(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE t (m DECIMAL(19,2), s VARCHAR(9), b BLOB, u BIGINT UNSIGNED)", "INSERT INTO t (m, s) VALUES (12345678901234567.89, 'a_b')",
		`SET @m = 0.01, @b = x'FF00', @u = 18446744073709551615, @like = 'A\\_%', @finer = 12345678901234567.895, @one = 1`,
		"PREPARE `change` FROM 'UPDATE t SET m = m + ?, b = ?, u = ?'", "EXECUTE `CHANGE` USING @m, @b, @u",
		"PREPARE find FROM 'SELECT m, HEX(b), u FROM t WHERE s LIKE ? AND m > ? LIMIT ?'")
	assert.Equal(t, "12345678901234567.90 FF00 18446744073709551615", c.text("EXECUTE find USING @like, @finer, @one"))
	assert.Contains(t, c.text("EXECUTE find USING @like"), "error 1210")
	c.exec("DEALLOCATE PREPARE Find")
	assert.Contains(t, c.text("EXECUTE find"), "error 1243")
	assert.Contains(t, c.text("PREPARE find FROM ''"), "error 1065")
	assert.Contains(t, c.text("PREPARE find FROM 'SELECT 1; SELECT 2'"), "error 1064")
}

// checkNumbersAsText sends parameters as PHP's drivers do.
func checkNumbersAsText(t *testing.T, server testdb.Server) {
	s := server.Dial(t, "root")
	s.Exec("CREATE TABLE t (m DECIMAL(19,2), u BIGINT UNSIGNED, s VARCHAR(9))", "INSERT INTO t VALUES (12345678901234567.89, 9007199254740993, '')")
	_, err := s.ExecContext(t.Context(), "UPDATE t SET m = m + ?, u = ? + u - ?, s = ?", "0.01", "2", "-4", "007.50")
	require.NoError(t, err)
	s.Exec("PREPARE p FROM 'UPDATE t SET m = m - ?'", "SET @a = '0.10'", "EXECUTE p USING @a")
	assert.Equal(t, "12345678901234567.80 9007199254740999 007.50", s.Text("SELECT * FROM t"))
}
