package conformance

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

// shopContents returns all that testdata/shop.sql stores, as any server would give it.
func shopContents(s server, database string) (rows []string) {
	session := s.connect(database)
	for _, query := range []string{
		`SELECT id, name, HEX(photo), HEX(hash), bio, kind, flags, bits + 0, born, wakes, seen, joined, score, big, yr FROM customer ORDER BY id`,
		"SELECT * FROM a_sale ORDER BY id", "SELECT * FROM audit ORDER BY what", "SELECT * FROM spending ORDER BY total", "SELECT * FROM big_spending",
	} {
		rows = append(rows, session.Rows(query)...)
	}
	require.Len(s.t, rows, 11)
	return rows
}

// requireShopWorks checks the counter, constraints, trigger and procedure, and changes the data.
func requireShopWorks(s server, database string) {
	session := s.connect(database)
	require.Contains(s.t, session.Fails("INSERT INTO a_sale (id, customer_id) VALUES (9, 99)"), "Error 1452")
	require.Contains(s.t, session.Fails("INSERT INTO a_sale (id, customer_id, price) VALUES (9, 1, 0)"), "paid")
	session.Exec("INSERT INTO customer (name) VALUES ('next')", "INSERT INTO a_sale (id, customer_id) VALUES (9, 6)", "CALL sales_of(1, @n)", "DELETE FROM customer WHERE id = 1")
	require.Equal(s.t, "2 2 sale; 9", session.Text("SELECT @n, (SELECT COUNT(*) FROM a_sale), MAX(what) FROM audit"))
}

func TestDumpsBothWays(t *testing.T) {
	mariadb, tqdb := startMariaDB(t), startTQDB(t)
	mariadb.run("mariadb", read(t, "testdata/shop.sql"), "test")
	want := shopContents(mariadb, "test")
	tqdb.run("mariadb", mariadb.run("mariadb-dump", "", "--routines", "--databases", "test"))
	require.Equal(t, want, shopContents(tqdb, "test"))

	for i, option := range []string{"--opt", "--single-transaction", "--hex-blob"} {
		dump, restored := tqdb.run("mariadb-dump", "", "--routines", "--events", option, "test"), fmt.Sprint("restored", i)
		tqdb.run("mariadb", "CREATE DATABASE "+restored)
		tqdb.run("mariadb", dump, restored)
		require.Equal(t, want, shopContents(tqdb, restored), option)
		requireShopWorks(tqdb, restored)
	}
	requireShopWorks(tqdb, "test")
}

func TestLoadsMySQL8Dump(t *testing.T) {
	s := startTQDB(t)
	s.run("mariadb", read(t, "testdata/mysql8.sql"))
	session := s.connect("blog")
	session.Exec("INSERT INTO comment (post_id, body) VALUES (1, 'second')")
	require.Equal(t, "0 it's 😀\n40 second", session.Text("SELECT id, body FROM comment ORDER BY id"))
	require.Equal(t, "First 9007199254740993 610027", session.Text("SELECT title, doc->>'$.n', HEX(image) FROM post JOIN popular USING (id)"))
	require.Contains(t, session.Fails("INSERT INTO comment (post_id) VALUES (2)"), "Error 1452")
}

// Each transaction moves one unit between two tables, the later one first.
func TestDumpIsConsistentUnderWrites(t *testing.T) {
	s := startTQDB(t)
	session := s.connect("test")
	session.Exec("CREATE TABLE a (n INT)", "CREATE TABLE z (n INT)", "INSERT INTO a VALUES (0)", "INSERT INTO z VALUES (0)")
	db := s.open("test?multiStatements=true")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var writer errgroup.Group
	writer.Go(func() error {
		for ctx.Err() == nil {
			// As in MySQL, a transaction may lose a deadlock to LOCK TABLES.
			if _, err := db.Exec("BEGIN; UPDATE z SET n = n - 1; UPDATE a SET n = n + 1; COMMIT"); err != nil && !errors.Is(err, &mysql.MySQLError{Number: 1213}) {
				return err
			}
		}
		return nil
	})
	states := map[string]bool{}
	for i := range 8 {
		session.Exec("DROP DATABASE IF EXISTS restored", "CREATE DATABASE restored")
		s.run("mariadb", s.run("mariadb-dump", "", []string{"--opt", "--single-transaction"}[i%2], "test"), "restored")
		require.Equal(t, "0", session.Text("SELECT a.n + z.n FROM restored.a, restored.z"))
		states[session.Text("SELECT n FROM restored.a")] = true
	}
	stop()
	require.NoError(t, writer.Wait())
	require.Greater(t, len(states), 4, "the writer should have run between the dumps")
}
