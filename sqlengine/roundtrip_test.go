package sqlengine_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// boundaries has values by their text. Each is sent in the form in which a binary row is to bring it back.
type boundaries map[string]parameter

func texts(typ uint16, values ...string) boundaries {
	all := boundaries{}
	for _, value := range values {
		all[value] = counted(typ, value)
	}
	return all
}

func integers[T any](typ uint16, values ...T) boundaries {
	all := boundaries{}
	for _, value := range values {
		all[fmt.Sprint(value)] = number(typ, value)
	}
	return all
}

var point = string(littleEndian(uint32(0), byte(1), uint32(1), 1.5, -2.0))

var columnTypes = []struct {
	sql, shape string
	values     boundaries
}{
	{"TINYINT", "1 charset=63 length=4 decimals=0", integers[int8](tiny, -128, 0, 127)},
	{"TINYINT(1)", "1 charset=63 length=1 decimals=0", integers[int8](tiny, 0, 1, -128)},
	{"TINYINT UNSIGNED", "1 charset=63 length=3 decimals=0 UNSIGNED", integers[uint8](tiny|unsigned, 0, 255)},
	{"SMALLINT", "2 charset=63 length=6 decimals=0", integers[int16](short, -32768, 32767)},
	{"SMALLINT UNSIGNED", "2 charset=63 length=5 decimals=0 UNSIGNED", integers[uint16](short|unsigned, 0, 65535)},
	{"MEDIUMINT", "9 charset=63 length=9 decimals=0", integers[int32](long, -1<<23, 1<<23-1)},
	{"MEDIUMINT UNSIGNED", "9 charset=63 length=8 decimals=0 UNSIGNED", integers[uint32](long|unsigned, 0, 1<<24-1)},
	{"INT", "3 charset=63 length=11 decimals=0", integers[int32](long, math.MinInt32, math.MaxInt32)},
	{"INT(5)", "3 charset=63 length=5 decimals=0", integers[int32](long, 7, 1234567)},
	{"INT(5) ZEROFILL", "3 charset=63 length=5 decimals=0 UNSIGNED ZEROFILL", boundaries{"00007": number(long, int32(7)), "4294967295": number(long|unsigned, uint32(math.MaxUint32))}},
	{"INT UNSIGNED", "3 charset=63 length=10 decimals=0 UNSIGNED", integers[uint32](long|unsigned, 0, math.MaxUint32)},
	{"BIGINT", "8 charset=63 length=20 decimals=0", integers[int64](longLong, math.MinInt64, 1<<53+1, math.MaxInt64)},
	{"BIGINT UNSIGNED", "8 charset=63 length=20 decimals=0 UNSIGNED", integers[uint64](longLong|unsigned, 0, 1<<63, math.MaxUint64)},
	{"FLOAT", "4 charset=63 length=12 decimals=31", boundaries{
		"19.75": number(float, float32(19.75)), "0.1": number(float, float32(0.1)), "-3.4e38": number(float, float32(-3.4e38)), "1.2e-38": number(float, float32(1.2e-38)),
	}},
	{"FLOAT(7,2) UNSIGNED", "4 charset=63 length=7 decimals=2 UNSIGNED", boundaries{"0.50": number(float, float32(0.5)), "99999.75": number(float, float32(99999.75))}},
	{"DOUBLE", "5 charset=63 length=22 decimals=31", boundaries{
		"0.1": number(double, 0.1), "-1.7976931348623157e308": number(double, -math.MaxFloat64), "5e-324": number(double, math.SmallestNonzeroFloat64),
	}},
	{"DOUBLE(10,3)", "5 charset=63 length=10 decimals=3", boundaries{"-2.500": number(double, -2.5)}},
	{"DECIMAL(65,30)", "246 charset=63 length=67 decimals=30", texts(newDecimal, "-"+strings.Repeat("9", 35)+"."+strings.Repeat("9", 30), "0."+strings.Repeat("0", 29)+"1")},
	{"DECIMAL(65,0)", "246 charset=63 length=66 decimals=0", texts(oldDecimal, strings.Repeat("9", 65), "-"+strings.Repeat("9", 65), "0")},
	{"DECIMAL(6,2) ZEROFILL", "246 charset=63 length=7 decimals=2 UNSIGNED ZEROFILL", texts(newDecimal, "0004.00", "9999.99")},
	{"BIT(1)", "16 charset=63 length=1 decimals=0 UNSIGNED", texts(blob, "\x00", "\x01")},
	{"BIT(64)", "16 charset=63 length=64 decimals=0 UNSIGNED", texts(blob, strings.Repeat("\xff", 8), "\x00\x00\x00\x00\x00\x00\x01\x02")},
	{"YEAR", "13 charset=63 length=4 decimals=0 UNSIGNED ZEROFILL", boundaries{"0000": number(short, int16(0)), "1901": number(short, int16(1901)), "2155": number(short, int16(2155))}},
	{"DATE", "10 charset=63 length=10 decimals=0 BINARY", boundaries{
		"0000-00-00": moment(date), "0999-01-05": moment(date, 999, 1, 5), "2024-02-29": moment(date, 2024, 2, 29), "9999-12-31": moment(date, 9999, 12, 31),
	}},
	{"DATETIME", "12 charset=63 length=19 decimals=0 BINARY", boundaries{
		"0000-00-00 00:00:00": moment(datetime), "1000-01-01 00:00:00": moment(datetime, 1000, 1, 1), "9999-12-31 23:59:59": moment(datetime, 9999, 12, 31, 23, 59, 59),
	}},
	{"DATETIME(3)", "12 charset=63 length=23 decimals=3 BINARY", boundaries{
		"2024-01-05 03:04:05.007": moment(datetime, 2024, 1, 5, 3, 4, 5, 7000), "2024-01-05 03:04:05.000": moment(datetime, 2024, 1, 5, 3, 4, 5),
	}},
	{"DATETIME(6)", "12 charset=63 length=26 decimals=6 BINARY", boundaries{
		"9999-12-31 23:59:59.999999": moment(datetime, 9999, 12, 31, 23, 59, 59, 999999), "2024-01-05 00:00:00.000001": moment(datetime, 2024, 1, 5, 0, 0, 0, 1),
	}},
	{"TIMESTAMP(6) NULL", "7 charset=63 length=26 decimals=6 BINARY", boundaries{
		"1970-01-01 00:00:01.000000": moment(timestamp, 1970, 1, 1, 0, 0, 1), "2038-01-19 03:14:07.999999": moment(timestamp, 2038, 1, 19, 3, 14, 7, 999999),
	}},
	{"TIME", "11 charset=63 length=10 decimals=0 BINARY", boundaries{"00:00:00": span(), "-838:59:59": span(1, 34, 22, 59, 59), "838:59:59": span(0, 34, 22, 59, 59)}},
	{"TIME(3)", "11 charset=63 length=14 decimals=3 BINARY", boundaries{"03:04:05.007": span(0, 0, 3, 4, 5, 7000), "-00:00:00.010": span(1, 0, 0, 0, 0, 10000), "24:00:00.000": span(0, 1, 0, 0, 0)}},
	{"TIME(6)", "11 charset=63 length=17 decimals=6 BINARY", boundaries{"-838:59:58.999999": span(1, 34, 22, 59, 58, 999999), "00:00:00.000000": span()}},
	{"CHAR(2)", "254 charset=255 length=8 decimals=0", texts(varString, "", "é😀")},
	{"VARCHAR(3) COLLATE utf8mb4_bin", "253 charset=255 length=12 decimals=0 BINARY", texts(varString, "\x00\\'", "a ")},
	{"VARCHAR(3) CHARSET latin1", "253 charset=255 length=12 decimals=0", texts(varString, "é€ÿ")},
	{"BINARY(2)", "254 charset=63 length=2 decimals=0 BINARY", texts(varString, "\xff\x00")},
	{"VARBINARY(3)", "253 charset=63 length=3 decimals=0 BINARY", texts(blob, "", "\x00\xfb\xff", "é")},
	{"TINYTEXT", "252 charset=255 length=1020 decimals=0 BLOB", texts(blob, "é")},
	{"TEXT", "252 charset=255 length=262140 decimals=0 BLOB", texts(varString, strings.Repeat("é", 125))},
	{"MEDIUMTEXT", "252 charset=255 length=67108860 decimals=0 BLOB", texts(varString, "")},
	{"LONGTEXT", "252 charset=255 length=4294967295 decimals=0 BLOB", texts(varString, "NULL?")},
	{"TINYBLOB", "252 charset=63 length=255 decimals=0 BLOB BINARY", texts(blob, "\xfe")},
	{"BLOB", "252 charset=63 length=65535 decimals=0 BLOB BINARY", texts(varString, "\xc3")},
	{"MEDIUMBLOB", "252 charset=63 length=16777215 decimals=0 BLOB BINARY", texts(blob, "")},
	{"LONGBLOB", "252 charset=63 length=4294967295 decimals=0 BLOB BINARY", texts(blob, "\xff\xff")},
	{"ENUM('a','béc')", "254 charset=255 length=12 decimals=0 ENUM", texts(varString, "a", "béc")},
	{"SET('a','béc')", "254 charset=255 length=20 decimals=0 SET", texts(varString, "", "a,béc")},
	{"JSON", "245 charset=63 length=4294967295 decimals=0 BLOB BINARY", texts(jsonText, `{"é": [18446744073709551615, null]}`, "null")},
	{"POINT", "255 charset=63 length=4294967295 decimals=0 BLOB BINARY", texts(blob, point)},
}

func checkRoundTrips(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("SET sql_mode = 'STRICT_ALL_TABLES', time_zone = '+00:00'")
	for i, column := range columnTypes {
		table := fmt.Sprint("t", i)
		c.exec("CREATE TABLE " + table + " (id INT PRIMARY KEY, v " + column.sql + ")")
		replace, query := c.prepare("REPLACE INTO "+table+" VALUES (1, ?)"), "SELECT v FROM "+table
		read, lookUp := c.prepare(query), c.prepare(query+" WHERE id = ?")
		assert.Equal(t, "test|"+table+"|"+table+"|v|v "+column.shape, read.columns[0].String(), column.sql)
		for text, value := range column.values {
			require.Empty(t, replace.execute(value).failure, "%s %q", column.sql, text)
			want := value.bytes
			if fixedSizes[byte(value.typ)] == 0 {
				want = want[1:]
			}
			for _, got := range []answer{read.execute(), read.fetch(), lookUp.execute(number(long, int32(1)))} {
				assert.Equal(t, [][][]byte{{want}}, got.rows, "%s %q", column.sql, text)
				assert.Equal(t, read.columns[0].shape(), got.columns[0].shape(), column.sql)
			}
			got := c.query(query)
			assert.Equal(t, answer{columns: read.columns, rows: [][][]byte{{[]byte(text)}}}, got, column.sql)
			if !strings.HasPrefix(column.sql, "BIT") && column.sql != "JSON" {
				assert.Equal(t, "1", c.run("SELECT COUNT(*) FROM "+table+" WHERE v = ?", value), "%s %q", column.sql, text)
			}
		}
		require.Empty(t, replace.execute(parameter{typ: varString}).failure)
		assert.Equal(t, []string{testdb.Null, testdb.Null}, []string{read.execute().text(true), read.fetch().text(true)}, column.sql)
	}
}

func checkDeclaredTypes(t *testing.T, server testdb.Server) {
	c := dialPackets(t, server, utf8mb4Default)
	c.exec("CREATE TABLE t (a TIME PRIMARY KEY, b TIME(2) DEFAULT '1:2:3.456' COMMENT 'why', f DOUBLE(5,2), z TINYINT(3) ZEROFILL)",
		"INSERT INTO t VALUES ('1:2:3.5', '-1:2:3.455', 3.456, 7)", "INSERT INTO t (a) VALUES (1.4)")
	assert.Equal(t, "00:00:01 01:02:03.46 NULL NULL, 01:02:04 -01:02:03.46 3.46 007", c.text("SELECT * FROM t ORDER BY a"))
	assert.Equal(t, "1", c.text("SELECT COUNT(*) FROM t WHERE a = '1:2:4' AND b = '-1:2:3.46' AND f = 3.46"))
	assert.Equal(t, "01:02:03.46", c.text("SELECT MAX(b) FROM t"))
	assert.Contains(t, c.text("INSERT INTO t (a) VALUES ('1:2:4.4')"), "error 1062")
	assert.Contains(t, c.text("SHOW CREATE TABLE t"), "`b` time(2) DEFAULT '01:02:03.46' COMMENT 'why',\n  `f` double(5,2)")
	assert.Equal(t, "why", string(c.query("SHOW FULL COLUMNS FROM t").rows[1][8]))
	assert.Equal(t, "tinyint(3) unsigned zerofill", string(c.query("SHOW COLUMNS FROM t").rows[3][1]))

	c.exec("ALTER TABLE t RENAME COLUMN b TO c", "ALTER TABLE t ADD d TIME(4) FIRST", "CREATE TABLE u LIKE t")
	assert.Equal(t, "time(4) 4 , time 0 , time(2) 2 why, double(5,2) NULL , tinyint(3) unsigned zerofill NULL ", c.text(
		"SELECT column_type, datetime_precision, column_comment FROM information_schema.columns WHERE table_schema = 'test' AND table_name = 'u' ORDER BY ordinal_position"))
	c.exec("ALTER TABLE t MODIFY c TIME(1)", "ALTER TABLE t MODIFY c TIME(3)")
	assert.Equal(t, "01:02:03.500, -01:02:03.500", c.text("SELECT c FROM t ORDER BY a"))
}
