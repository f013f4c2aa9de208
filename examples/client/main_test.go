package main

import (
	"database/sql"
	"errors"
	"fmt"
	"log"

	"github.com/tqdb/tqdb/sqlengine"
)

func Example() {
	server, err := sqlengine.Open(sqlengine.Config{InMemory: true, Listen: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	db, err := sql.Open("mysql", fmt.Sprintf("root@tcp(%s)/", server.Addr()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(errors.Join(run(db), db.Close(), server.Close()))
	// Output:
	// ann and bob bought the same item
	// <nil>
}
