package sqlengine_test

import (
	"bytes"
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"testing"

	gmssql "github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine"
)

// answerTo logs in as "name[:password][@address]" and runs some statements. It returns the
// first error as "error NUMBER", or else the last statement's rows.
func answerTo(t *testing.T, server, client, statements string) string {
	config := mysql.NewConfig()
	login, from, _ := strings.Cut(client, "@")
	config.User, config.Passwd, _ = strings.Cut(login, ":")
	config.Addr, config.DialFunc = server, (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(from)}}).DialContext
	if config.User == "root" {
		config.DBName = "test"
	}
	connector, err := mysql.NewConnector(config)
	require.NoError(t, err)
	db := sql.OpenDB(connector)
	defer func() { require.NoError(t, db.Close()) }()
	var rows [][]string
	if err = db.PingContext(t.Context()); err == nil {
		s := testdb.NewSession(t, db)
		for statement := range strings.SplitSeq(statements, "; ") {
			if err == nil {
				rows, err = s.Query(t.Context(), statement)
			}
		}
		require.NoError(t, s.Close())
	}
	if failure, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return fmt.Sprint("error ", failure.Number)
	}
	require.NoError(t, err, statements)
	var lines []string
	for _, row := range rows {
		lines = append(lines, strings.Join(row, " "))
	}
	return strings.Join(lines, " | ")
}

// The two parts share a server, since MySQL takes seconds to start.
func TestAccountsAndPrivilegesAreMySQLs(t *testing.T) {
	testdb.OnBoth(t, func(t *testing.T, server testdb.Server) {
		if server.IsMySQL {
			server.Dial(t, "root").Exec("SET GLOBAL activate_all_roles_on_login = ON")
		}
		t.Run("accounts", func(t *testing.T) { runAccountScript(t, server) })
		t.Run("privileges", func(t *testing.T) { checkNeededPrivileges(t, server) })
	})
}

func runAccountScript(t *testing.T, server testdb.Server) {
	script, err := os.ReadFile("testdata/accounts.txt")
	require.NoError(t, err)
	for _, step := range regexp.MustCompile(`(?m)^(?:(\S+)> )?([A-Z].*?)(?: => (.*))?$`).FindAllStringSubmatch(string(script), -1) {
		if got := answerTo(t, server.Addr, cmp.Or(step[1], "root"), step[2]); step[3] != "" || strings.HasPrefix(got, "error") {
			assert.Equal(t, step[3], got, step[0])
		}
	}
}

// MySQL 8.4.2 prefers the widest of several networks that have a prefix length, and any network to localhost.
func TestNarrowestNetworkWins(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	for _, host := range []string{"127.0.0.0/8", "127.0.0.0/255.255.0.0", "127.0.0.0/24", "127.0.0.0/30", "localhost", "127.0.0.1"} {
		root.Exec("CREATE USER ann@'" + host + "'")
		require.Equal(t, "ann@"+host, answerTo(t, engine.Addr().String(), "ann", "SELECT CURRENT_USER()"))
	}
}

// MySQL goes by the name alone.
func TestConnectionsBelongToOneAccount(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann@localhost, ann@'127.0.0.2'", "GRANT SELECT ON test.* TO ann@localhost")
	id := testdb.Dial(t, engine, "ann").Text("SELECT CONNECTION_ID()")
	for client, want := range map[string]string{"ann": "1", "ann@127.0.0.2": "0"} {
		require.Equal(t, want, answerTo(t, engine.Addr().String(), client, "SELECT COUNT(*) FROM information_schema.processlist WHERE id = "+id))
	}
	require.Equal(t, "error 1095", answerTo(t, engine.Addr().String(), "ann@127.0.0.2", "KILL "+id))
}

// go-mysql-server works a session's privileges out again whenever the accounts change, even within a statement.
func TestPrivilegesStayTheAccountsOwnWhileOthersChange(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE DATABASE hidden", "CREATE TABLE t (a INT)", "CREATE USER ann@localhost, ann@'127.0.0.1'",
		"GRANT SELECT ON hidden.* TO ann@localhost", "GRANT SELECT ON test.* TO ann@'127.0.0.1'")
	ann, done := testdb.Dial(t, engine, "ann"), make(chan error, 1)
	go func() {
		_, err := root.ExecContext(t.Context(), "CREATE PROCEDURE churn(n INT) WHILE n > 0 DO FLUSH PRIVILEGES; SET n = n - 1; END WHILE")
		if err == nil {
			_, err = root.ExecContext(t.Context(), "CALL churn(300)")
		}
		done <- err
	}()
	for first := true; first || len(done) == 0; first = false {
		require.Equal(t, "0", ann.Text("SELECT COUNT(*) FROM t"))
		require.NotContains(t, ann.Rows("SHOW DATABASES"), "hidden")
	}
	require.NoError(t, <-done)
}

func TestAccountDetailsSurviveRestart(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine, root := served(t, config)
	root.Exec("CREATE USER ann, gone IDENTIFIED BY 'pw', moved IDENTIFIED WITH caching_sha2_password BY 'pw'", "CREATE ROLE r", "GRANT r TO ann WITH ADMIN OPTION",
		"GRANT SELECT ON MixedCase.* TO ann", "ALTER USER gone IDENTIFIED WITH mysql_native_password")
	create, hash := root.Text("SHOW CREATE USER moved"), root.Text("SELECT HEX(authentication_string) FROM mysql.user WHERE user = 'moved'")
	root.Exec("DROP USER moved", create, "CREATE USER copied IDENTIFIED WITH caching_sha2_password AS 0x"+hash)
	require.NoError(t, engine.Close())

	engine, root = served(t, config)
	require.ErrorContains(t, tryLogin(t, engine, "gone", ""), "1862")
	require.NoError(t, tryLogin(t, engine, "moved:pw", ""))
	require.NoError(t, tryLogin(t, engine, "copied:pw", ""))
	root.Exec("REVOKE SELECT ON MixedCase.* FROM ann")
	require.Equal(t, []string{"GRANT USAGE ON *.* TO `ann`@`%`", "GRANT `r`@`%` TO `ann`@`%` WITH ADMIN OPTION"}, root.Rows("SHOW GRANTS FOR ann"))
}

type storeIn struct{ *catalog.Catalog }

func (s storeIn) Persist(_ *gmssql.Context, data []byte) error {
	return s.SaveAccounts(bytes.Clone(data))
}

// An earlier release stored a host as it was written.
func TestStoredHostsInUpperCase(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	store, err := catalog.Open(kv.Options{Dir: config.DataDir})
	require.NoError(t, err)
	db := mysql_db.CreateEmptyMySQLDb()
	db.SetPersister(storeIn{store})
	editor := db.Editor()
	db.AddSuperUser(editor, "root", "localhost", "")
	db.AddSuperUser(editor, "r", "Elsewhere", "pw")
	db.AddSuperUser(editor, "bob", "LocalHost", "mixed")
	db.AddSuperUser(editor, "bob", "LOCALHOST", "upper")
	editor.PutUser(&mysql_db.User{User: "ann", Host: "LocalHost", Plugin: "mysql_native_password", PrivilegeSet: mysql_db.NewPrivilegeSet()})
	editor.PutRoleEdge(&mysql_db.RoleEdge{FromUser: "r", FromHost: "Elsewhere", ToUser: "ann", ToHost: "LocalHost"})
	require.NoError(t, db.Persist(gmssql.NewEmptyContext(), editor))
	editor.Close()
	require.NoError(t, store.Close())

	engine, root := served(t, config)
	require.Equal(t, "ann@localhost", testdb.Dial(t, engine, "ann").Text("SELECT CURRENT_USER()"))
	require.NoError(t, tryLogin(t, engine, "bob:mixed", ""))
	root.Exec("REVOKE r@ELSEWHERE FROM ann@localhost", "ALTER USER ann@'LocalHost' ACCOUNT LOCK", "RENAME USER bob@'LOCALHOST' TO carl@localhost")
	require.NoError(t, tryLogin(t, engine, "bob:mixed", ""))
	require.NoError(t, tryLogin(t, engine, "carl:upper", ""))
}

func TestEmbeddedClientIsRootAtAnyHost(t *testing.T) {
	engine, root := served(t, sqlengine.Config{RootPassword: "lost"})
	require.Equal(t, "root@localhost root@%", root.Text("SELECT USER(), CURRENT_USER()"))
	prepared, err := root.PrepareContext(t.Context(), "SET PASSWORD = 'found'")
	require.NoError(t, err)
	_, err = prepared.ExecContext(t.Context())
	require.NoError(t, err)
	require.NoError(t, tryLogin(t, engine, "root:found", ""))
	testdb.Dial(t, engine, "root:found").Exec("ALTER USER root ACCOUNT LOCK; RENAME USER CURRENT_USER TO root@'10.%';")
	require.Equal(t, "root@10.%", root.Text("SELECT CURRENT_USER()"))
}
