// Command embedded keeps a graph in a data directory, with no server.
//
//	go run ./examples/embedded DIR
package main

import (
	"database/sql"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/tqdb/tqdb/sqlengine"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: embedded DIR")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(dir string) (err error) {
	engine, err := sqlengine.Open(sqlengine.Config{DataDir: dir})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	db, err := engine.DB("graph")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	for _, statement := range []string{
		"CREATE TABLE IF NOT EXISTS link (a INT, b INT, PRIMARY KEY (a, b))",
		"INSERT IGNORE INTO link VALUES (1, 2), (2, 3), (2, 4), (3, 4)",
	} {
		if _, err := db.Exec(statement); err != nil {
			return err
		}
	}
	return printHubs(db, 2)
}

func printHubs(db *sql.DB, least int) error {
	var hubs int
	err := db.QueryRow(`SELECT COUNT(*) FROM (
		SELECT x.a FROM link x JOIN link y ON x.b = y.a
		GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= ?) hubs`, least).Scan(&hubs)
	if err == nil {
		fmt.Printf("nodes that reach at least %d others in two hops: %d\n", least, hubs)
	}
	return err
}
