package importer

import (
	"context"
	"errors"
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
)

// ingest writes the rows straight into a data directory, which no engine may have open.
func (j *job) ingest(ctx context.Context, database string) error {
	bulk := catalog.Bulk{Database: database, Table: j.Table, Columns: j.names(), Count: j.rows}
	for _, c := range j.columns {
		if j.isNew {
			bulk.Types = append(bulk.Types, c.sqlType)
		}
	}
	bulk.Rows = func(add func(int, sql.Row) error) error {
		row := make(sql.Row, len(j.columns))
		return j.values(ctx, func(line int, values []value) error {
			for i, v := range values {
				switch v.form {
				case formNull:
					row[i] = nil
				case formInteger:
					row[i] = v.integer
				case formTime:
					row[i] = v.time
				default:
					row[i] = string(v.text)
				}
			}
			return add(line, row)
		})
	}
	c, err := catalog.Open(kv.Options{Dir: j.Target.DataDir})
	if err != nil {
		return fmt.Errorf("cannot open data directory %s: %w", j.Target.DataDir, err)
	}
	if err := c.Load(ctx, bulk); err != nil {
		return errors.Join(err, c.Close())
	}
	if err := c.Close(); err != nil {
		j.note("the rows are stored, but closing the data directory failed: %v", err)
	}
	return nil
}
