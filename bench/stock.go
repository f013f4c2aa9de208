package main

import (
	"context"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

// serveStock runs an unchanged go-mysql-server, whose one table has the rows of the results suite.
func serveStock(ctx context.Context, address string) error {
	var table readyRows
	for a := range int32(side) {
		for b := range int32(side) {
			table = append(table, sql.Row{firstNode + a, firstNode + side + b})
		}
	}
	engine := gms.NewDefault(sql.NewDatabaseProvider(oneTable{&table}))
	newSession := func(ctx context.Context, c *mysql.Conn, address string) (sql.Session, error) {
		return sql.BaseSessionFromConnection(ctx, c, address)
	}
	s, err := server.NewServer(server.Config{Protocol: "tcp", Address: address}, engine, sql.NewContext, newSession, nil)
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, func() { _ = s.Close() }) // The process ends next.
	return s.Start()
}

type oneTable struct{ table sql.Table }

func (oneTable) Name() string { return "bench" }

func (d oneTable) GetTableInsensitive(_ *sql.Context, name string) (sql.Table, bool, error) {
	return d.table, name == d.table.Name(), nil
}

func (d oneTable) GetTableNames(*sql.Context) ([]string, error) { return []string{d.table.Name()}, nil }

// readyRows is a table that costs nothing to read.
type readyRows []sql.Row

func (*readyRows) Name() string               { return "pairs" }
func (*readyRows) String() string             { return "pairs" }
func (*readyRows) Collation() sql.CollationID { return sql.Collation_Default }

func (*readyRows) Schema(*sql.Context) sql.Schema {
	return sql.Schema{{Name: "a", Source: "pairs", Type: types.Int32}, {Name: "b", Source: "pairs", Type: types.Int32}}
}

func (*readyRows) Partitions(*sql.Context) (sql.PartitionIter, error) {
	return sql.PartitionsToPartitionIter(memory.NewPartition(nil)), nil
}

func (r *readyRows) PartitionRows(*sql.Context, sql.Partition) (sql.RowIter, error) {
	return sql.RowsToRowIter(*r...), nil
}
