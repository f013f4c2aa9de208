// Command client talks to a running server through go-sql-driver/mysql. It imports nothing of tqdb.
//
//	go run ./examples/client 'root@tcp(127.0.0.1:3306)/'
package main

import (
	"database/sql"
	"errors"
	"fmt"
	"log"
	"os"

	_ "github.com/go-sql-driver/mysql" // For "mysql".
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: client DSN")
	}
	db, err := sql.Open("mysql", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(run(db), db.Close()); err != nil {
		log.Fatal(err)
	}
}

func run(db *sql.DB) error {
	for _, statement := range []string{
		"CREATE DATABASE IF NOT EXISTS shop",
		"CREATE TABLE IF NOT EXISTS shop.sale (customer VARCHAR(20), item INT, PRIMARY KEY (customer, item))",
		"REPLACE INTO shop.sale VALUES ('ann', 1), ('ann', 2), ('bob', 1), ('cy', 3)",
	} {
		if _, err := db.Exec(statement); err != nil {
			return err
		}
	}
	rows, err := db.Query(`SELECT DISTINCT x.customer, y.customer
		FROM shop.sale x JOIN shop.sale y ON x.item = y.item AND x.customer < y.customer LIMIT ?`, 10)
	if err != nil {
		return err
	}
	for err == nil && rows.Next() {
		var one, other string
		if err = rows.Scan(&one, &other); err == nil {
			fmt.Println(one, "and", other, "bought the same item")
		}
	}
	return errors.Join(err, rows.Err(), rows.Close())
}
