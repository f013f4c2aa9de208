package sqlengine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const charsetVariables = "SELECT @@character_set_client, @@character_set_connection, @@character_set_results, @@collation_connection"

func checkCharsetVariables(t *testing.T, server testdb.Server) {
	const defaults = "utf8mb4 utf8mb4 utf8mb4 utf8mb4_0900_ai_ci"
	for collation, want := range map[byte]string{
		latin1Swedish: "latin1 latin1 latin1 latin1_swedish_ci", utf8mb3General: "utf8mb3 utf8mb3 utf8mb3 utf8mb3_general_ci",
		utf8mb4General: "utf8mb4 utf8mb4 utf8mb4 utf8mb4_general_ci", 254: defaults,
	} {
		c := dialPackets(t, server, collation)
		assert.Equal(t, want, c.text(charsetVariables))
		c.send(0, "\x1f")
		require.Zero(t, c.receive()[0])
		assert.Equal(t, defaults, c.text(charsetVariables), "after a reset")
	}
	c := dialPackets(t, server, utf8mb4Default)
	assert.EqualValues(t, utf8mb4Default, c.greeting[strings.IndexByte(c.greeting, 0)+16], "the greeting's collation")
	for set, want := range map[string]string{
		"NAMES utf8":                               "utf8mb3 utf8mb3 utf8mb3 utf8mb3_general_ci",
		"NAMES 'LATIN1' COLLATE 'latin1_bin'":      "latin1 latin1 latin1 latin1_bin",
		"NAMES utf8mb4 COLLATE utf8mb4_unicode_ci": "utf8mb4 utf8mb4 utf8mb4 utf8mb4_unicode_ci",
		"NAMES binary":                             "binary binary binary binary",
		"NAMES latin1, NAMES DEFAULT":              defaults,
		"CHARACTER SET latin1":                     "latin1 utf8mb4 latin1 utf8mb4_0900_ai_ci",
		"character_set_results = NULL":             "utf8mb4 utf8mb4 NULL utf8mb4_0900_ai_ci",
		"character_set_results = binary":           "utf8mb4 utf8mb4 binary utf8mb4_0900_ai_ci",
		"character_set_connection = latin1":        "utf8mb4 latin1 utf8mb4 latin1_swedish_ci",
		"NAMES latin1 COLLATE utf8mb4_bin":         "error 1253",
		"NAMES utf16":                              "error 1231",
		"NAMES nothing":                            "error 1115",
		"character_set_client = NULL":              "error 1231",
		"collation_connection = nothing":           "error 1273",
	} {
		if c.exec("SET NAMES utf8mb4"); strings.HasPrefix(want, "error") {
			assert.Contains(t, c.text("SET "+set), want, set)
			want = defaults
		} else {
			c.exec("SET " + set)
		}
		assert.Equal(t, want, c.text(charsetVariables), set)
	}
}

func checkConversions(t *testing.T, server testdb.Server) {
	utf8, latin1 := dialPackets(t, server, utf8mb4Default), dialPackets(t, server, latin1Swedish)
	latin1.exec("CREATE TABLE `t\xe9` (id INT PRIMARY KEY, caf\xe9 VARCHAR(300), b BLOB)")
	var allBytes []byte
	for b := range 256 {
		allBytes = append(allBytes, byte(b))
	}
	literal := "'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(string(allBytes)) + "'"
	for _, test := range []struct{ values, want string }{
		{"'\xc3\xa9', '\xc3\xa9'", "Ã© C3A9"},
		{"'\xe9\x80', '\xe9\x80'", "é€ E980"},
		{"_utf8mb4'\xc3\xa9', _binary 'a''\\'\xe9'", "é 612727E9"},
		{"N'\xc3\xa9', /* _binary ' */ _utf8mb4 '\xc3\xa9'", "é C3A9"},
		{"_latin1'\xe9', CONCAT('\xe9', '\xe9')", "é E9E9"},
		{"NULL, " + literal, fmt.Sprintf("NULL %X", allBytes)},
		{"NULL, _binary " + literal, fmt.Sprintf("NULL %X", allBytes)},
	} {
		latin1.exec("REPLACE INTO t\xe9 VALUES (1, " + test.values + ")")
		assert.Equal(t, test.want, utf8.text("SELECT café, HEX(b) FROM té"), test.values)
	}
	latin1.exec("UPDATE t\xe9 SET b = '\xe9\xff', caf\xe9 = " + literal)
	assert.Equal(t, string(allBytes)+" \xe9\xff 3406877694691ddd1dfb0aca54681407", latin1.text("SELECT caf\xe9, b, MD5('\xe9') FROM t\xe9 WHERE b = '\xe9\xff' AND b IN ('a', '\xe9\xff')"))
	require.Empty(t, latin1.run("UPDATE t\xe9 SET caf\xe9 = ?, b = ?", counted(varString, "\xe9"), counted(varString, "\xe9")))
	assert.Equal(t, "é E9", utf8.text("SELECT café, HEX(b) FROM té"))
	require.Empty(t, latin1.run("UPDATE t\xe9 SET caf\xe9 = ?, b = ?", counted(blob, "é€ж😀"), counted(blob, "\xe9")))

	// Results, names and messages.
	got := latin1.query("SELECT caf\xe9 FROM t\xe9")
	assert.Equal(t, "\xe9\x80??", got.text(false))
	assert.Equal(t, "test|t\xe9|t\xe9|caf\xe9|caf\xe9 253 charset=8 length=300 decimals=0", got.columns[0].String())
	assert.Equal(t, got, latin1.prepare("SELECT caf\xe9 FROM t\xe9").execute())
	assert.Contains(t, latin1.text("SELECT `n\xe9ant` FROM t\xe9"), "n\xe9ant")
	utf8.exec("CREATE TABLE l (s VARCHAR(5) CHARSET latin1, e ENUM('é'), j JSON)", `INSERT INTO l VALUES ('é', 'é', '"é"')`)
	assert.Equal(t, "\xe9 \xe9 \"\xe9\"", latin1.text("SELECT * FROM l"))
	utf8.exec("SET character_set_results = NULL")
	assert.Equal(t, "\xe9 é \"é\"", utf8.text("SELECT * FROM l"))
	assert.EqualValues(t, latin1Swedish, utf8.query("SELECT s FROM l").columns[0].charset)

	// Each statement of a query is read in the character set that those before it have left.
	assert.Equal(t, "E9 C3A9 2", utf8.text("SET NAMES latin1; SET @a = HEX('\xe9'); SET NAMES utf8mb4; SET @b = HEX('é'); SET NAMES latin1; SELECT @a, @b, CHAR_LENGTH('é')"))
	utf8.exec("SET NAMES utf8mb4", "CREATE DATABASE é", "CREATE VIEW v AS SELECT 'ж' COLLATE utf8mb4_bin = 'Ж' AS same", "CREATE PROCEDURE p () SELECT HEX('ж')")
	assert.Equal(t, []string{"0", "D0B6"}, []string{latin1.text("SELECT * FROM v"), latin1.text("CALL p()")})
	assert.Contains(t, latin1.text("SHOW CREATE PROCEDURE p"), " utf8mb4 utf8mb4_0900_ai_ci ", "a dump has its text read in these")
	assert.Equal(t, "32", latin1.text("SELECT BIT_LENGTH('caf\xe9')"))
	latin1.send(0, "\x02\xe9")
	require.Zero(t, latin1.receive()[0])
	latin1.exec("DROP DATABASE \xe9")

	utf8mb3 := dialPackets(t, server, utf8mb3General)
	assert.Equal(t, "é€ж?", utf8mb3.text("SELECT café FROM té"))
	assert.Equal(t, "E9", utf8mb3.text("SELECT HEX('\xe9') FROM té WHERE b = '\xe9'"))
}

// checkForeignCharsets has words in the character sets that only a client can have.
func checkForeignCharsets(t *testing.T, server testdb.Server) {
	const cp850 = 4
	utf8, c := dialPackets(t, server, utf8mb4Default), dialPackets(t, server, cp850)
	utf8.exec("CREATE TABLE words (s VARCHAR(20), b BLOB)", "INSERT INTO words VALUES ('é', NULL)")
	assert.Equal(t, "\x82", c.text("SELECT s FROM words"))
	for _, test := range []struct{ set, encoded, word string }{
		{"cp1251", "\xe6\xf3\xea", "жук"}, {"latin2", "\xbf\xf3\xb3w", "żółw"}, {"euckr", "\xc7\xd1", "한"}, {"ujis", "\xc9\xbd", "表"},
		// These end in the byte of a backslash.
		{"cp932", "\x95\\", "表"}, {"gbk", "\xd5\\", "誠"}, {"big5", "\xa5\\", "功"},
	} {
		c.exec("SET NAMES "+test.set, "UPDATE words SET s = '"+test.encoded+"', b = '"+test.encoded+"'")
		assert.Equal(t, fmt.Sprintf("%s %X", test.word, test.encoded), utf8.text("SELECT s, HEX(b) FROM words"), test.set)
		assert.Equal(t, test.encoded+" 1", c.text("SELECT s, 'a' = 'A' FROM words WHERE s = '"+test.encoded+"'"), test.set)
		require.Empty(t, c.run("UPDATE words SET s = CONCAT(?, '!')", counted(varString, test.encoded)))
		assert.Equal(t, test.word+"!", utf8.text("SELECT s FROM words"), test.set)
	}
	c.exec("SET NAMES cp1251 COLLATE cp1251_bin")
	assert.Equal(t, "0", c.text("SELECT 'a' = 'A'"))
}

func TestCharacterSetsThatCannotBeConvertedAreRefused(t *testing.T) {
	const hp8, ascii = 6, 11
	server := testdb.Serve(t, sqlengine.Config{})
	refused := dialAddr(t, server.Addr)
	refused.receive()
	require.Contains(t, refused.logIn(hp8), "the character set hp8")

	c := dialPackets(t, server, ascii)
	require.Contains(t, c.text("SET NAMES macce"), "error 1235")
	require.Contains(t, c.text("SET character_set_results = keybcs2"), "error 1235")
	require.Contains(t, c.text("SELECT 'é'"), "error 1300")
	require.Equal(t, "ascii ascii ascii ascii_general_ci", c.text(charsetVariables))
	c.exec("SET NAMES gbk")
	require.Contains(t, c.text("SELECT _binary '\xd5\\'"), "error 1235")
	require.Contains(t, c.text("SELECT '\xd5'"), "error 1300")
}

func TestLocalFileIsAskedForInTheClientsCharacterSet(t *testing.T) {
	restoreGlobal(t, "local_infile")
	c := dialPackets(t, testdb.Serve(t, sqlengine.Config{}), latin1Swedish)
	c.exec("SET GLOBAL local_infile = 1", "CREATE TABLE t (a INT)")
	c.send(0, "\x03LOAD DATA LOCAL INFILE 'caf\xe9' INTO TABLE t")
	require.Equal(t, "\xfbcaf\xe9", c.receive())
	c.send(2, "")
	require.Zero(t, c.receive()[0])
}

func TestEmbeddedConnectionsHaveTheServersCollation(t *testing.T) {
	require.Equal(t, "utf8mb4_0900_ai_ci", testdb.New(t).Text("SELECT @@collation_connection"))
}
