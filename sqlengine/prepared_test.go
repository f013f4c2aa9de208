package sqlengine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

func checkPreparedDatabase(t *testing.T, server testdb.Server) {
	c, one := dialPackets(t, server, utf8mb4Default), number(long, int32(1))
	for _, database := range []string{"w2", "w"} {
		c.exec("CREATE DATABASE "+database, "USE "+database, "CREATE TABLE t (id INT PRIMARY KEY, s CHAR(9))", "INSERT INTO t VALUES (1, DATABASE())",
			"CREATE VIEW v AS SELECT s FROM t WHERE id = 1", "CREATE PROCEDURE p () SELECT s FROM v")
	}
	const lookUp, write = "SELECT s FROM t WHERE id = ?", "INSERT INTO t VALUES (?, 'new')"
	first, insert, view, call, current := c.prepare(lookUp), c.prepare(write), c.prepare("SELECT s FROM v"), c.prepare("CALL p()"), c.prepare("SELECT DATABASE()")
	create, quotes, drop := c.prepare("CREATE TABLE made (a INT)"), c.prepare(`SELECT "s", 1 || 0 FROM v`), c.prepare("DROP DATABASE w2")
	c.exec("PREPARE named FROM 'SELECT DATABASE(), s FROM v'", "CREATE PROCEDURE prepares () PREPARE inside FROM 'SELECT s FROM v'",
		"CREATE PROCEDURE w2.executes () EXECUTE named", "USE w2", "CALL w.prepares()")

	// The same texts now mean other tables.
	second, otherInsert := c.prepare(lookUp), c.prepare(write)
	for id := range int32(2) {
		assert.Equal(t, []string{"w", "w2"}, []string{first.execute(one).text(true), second.execute(one).text(true)})
		require.Empty(t, insert.execute(number(long, 10+id)).failure+otherInsert.execute(number(long, 20+id)).failure)
	}
	assert.Equal(t, "1, 10, 11", c.text("SELECT id FROM w.t ORDER BY id"))
	assert.Equal(t, "1, 20, 21", c.text("SELECT id FROM t ORDER BY id"))
	for _, s := range []packetStatement{view, call, current} {
		assert.Equal(t, "w", s.execute().text(true))
	}
	assert.Equal(t, "w", view.fetch().text(true))
	require.Empty(t, create.execute().failure)
	assert.Equal(t, "0", c.text("SELECT COUNT(*) FROM w.made"))
	assert.Equal(t, []string{"w w", "w w", "w"}, []string{c.text("EXECUTE named"), c.text("CALL executes()"), c.text("EXECUTE inside")})
	assert.Contains(t, insert.execute(one).failure, "error 1062")
	assert.Equal(t, "w2", c.text("SELECT DATABASE()"))

	// The modes of parsing are those of the time of preparing.
	c.exec("SET sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT'")
	ansi := c.prepare(`SELECT "s" FROM t WHERE id = ?`)
	assert.Equal(t, "s 1", quotes.execute().text(true))
	c.exec("SET sql_mode = DEFAULT")
	assert.Equal(t, []string{"w2", "s"}, []string{ansi.execute(one).text(true), c.run(`SELECT "s" FROM t WHERE id = ?`, one)})

	require.Empty(t, drop.execute().failure)
	assert.Equal(t, testdb.Null, c.text("SELECT DATABASE()"))
	homeless := c.prepare("SELECT DATABASE(), s FROM w.v")
	c.exec("USE w")
	assert.Equal(t, "NULL w", homeless.execute().text(true))
	assert.Contains(t, second.execute(one).failure, "error 1049")
	c.exec("DROP DATABASE w")
}

func TestExecuteChecksPrivilegesInThePreparedDatabase(t *testing.T) {
	server := testdb.Serve(t, sqlengine.Config{})
	root := server.Dial(t, "root")
	root.Exec("CREATE DATABASE other", "CREATE TABLE other.t (a INT PRIMARY KEY)", "CREATE TABLE t LIKE other.t",
		"CREATE PROCEDURE executes () SQL SECURITY INVOKER EXECUTE s",
		"CREATE USER u", "GRANT ALL ON test.* TO u", "GRANT INSERT, SELECT, DELETE ON other.* TO u")
	s := server.Dial(t, "u")
	s.Exec("USE other", "PREPARE s FROM 'REPLACE INTO t VALUES (1)'", "USE test", "EXECUTE s", "CALL executes()")
	root.Exec("REVOKE DELETE ON other.* FROM u")
	require.Contains(t, s.Fails("EXECUTE s"), "denied")
	require.Contains(t, s.Fails("CALL executes()"), "denied")
}
