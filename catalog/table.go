package catalog

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

// table is one statement's handle on a table.
type table struct {
	*layout
	db *database
	// described is the schema, once it has been asked for.
	described sql.PrimaryKeySchema

	// lastRead is the row that a scan returned last, shared by all copies of the
	// handle. It is kept where there is no primary key, or the row may be locked later.
	lastRead *ReadRow
	// current makes scans see the running statement's writes.
	current bool
	locking Locking
	// writable says that the transaction has joined the table's writers.
	writable bool
	// isAlone says that it then needs no lock on a new key: it has made the table, or holds it by LOCK TABLES ... WRITE.
	isAlone bool
	// isNumbered says that the schema ends in the locator of a row. See WithRowNumbers.
	isNumbered bool
	// hidesRows is set by hideRows.
	hidesRows bool
}

var (
	_ sql.PrimaryKeyTable = (*table)(nil)
	_ sql.CommentedTable  = (*table)(nil)
	_ sql.StatisticsTable = (*table)(nil)
	_ sql.CheckTable      = (*table)(nil)
)

func newTable(db *database, l *layout) *table {
	return &table{layout: l, db: db, lastRead: new(ReadRow)}
}

func (t *table) schema() sql.PrimaryKeySchema {
	if t.described.Schema == nil {
		t.described = t.describe(t.db)
	}
	return t.described
}

func (l *layout) describe(db *database) sql.PrimaryKeySchema {
	schema := make(sql.Schema, len(l.codecs))
	for i := range schema {
		schema[i] = l.Table.Columns[i].column(l.codecs[i].Type())
		schema[i].Source, schema[i].DatabaseSource = l.Name, db.def.Name
	}
	var ordinals []int
	if l.primary != nil && l.showsUnique(l.primary) {
		for _, part := range l.primary.Parts {
			schema[part.Column].PrimaryKey = true
			ordinals = append(ordinals, part.Column)
		}
	}
	return sql.NewPrimaryKeySchema(schema, ordinals...)
}

func (t *table) Name() string                                       { return t.layout.Name }
func (t *table) String() string                                     { return t.layout.Name }
func (t *table) Comment() string                                    { return t.Table.Comment }
func (t *table) Collation() sql.CollationID                         { return t.Table.Collation }
func (t *table) Schema(*sql.Context) sql.Schema                     { return t.schema().Schema }
func (t *table) PrimaryKeySchema(*sql.Context) sql.PrimaryKeySchema { return t.schema() }

// keepWith has each later run of a plan begin with the handle as it is now. The plan is outdated once the table has doubled or halved.
func (t *table) keepWith(ctx *sql.Context, template *sqlexpr.Template) error {
	const slack = 8
	planned, _, err := t.RowCount(ctx)
	template.Require("", func(ctx *sql.Context) sqlexpr.Fit {
		*t.lastRead, t.current, t.locking, t.writable = ReadRow{}, false, Locking{}, false
		if rows, _, err := t.RowCount(ctx); err != nil || max(rows, planned) > 2*min(rows, planned)+slack {
			return sqlexpr.Outdated
		}
		return sqlexpr.Fits
	})
	return err
}

func (t *table) IsTemporary() bool { return t.db.owner != 0 }

// SeeOwnWrites is for the tables of a trigger's body, whose statements each see all that came before.
func (t *table) SeeOwnWrites() { t.current = true }

// moment returns the point among the transaction's writes at which a new scan reads.
func (t *table) moment(ctx *sql.Context) kv.Moment {
	if t.current {
		return txnOf(ctx).Now()
	}
	return txnOf(ctx).StatementStart()
}

// RowCount is not called exact: a transaction's own writes may be to rows that
// its snapshot lacks.
func (t *table) RowCount(ctx *sql.Context) (uint64, bool, error) {
	rows, _, err := txnOf(ctx).Counter(t.counter(rowCounter))
	return uint64(max(int64(rows), 0)), false, err
}

// DataLength is an estimate from the columns' types.
func (t *table) DataLength(ctx *sql.Context) (uint64, error) {
	const bytesPerNumber, mostPerText = 8, 256
	var width int64
	for _, col := range t.schema().Schema {
		if text, ok := col.Type.(sql.StringType); ok {
			width += min(text.MaxByteLength(), mostPerText)
		} else {
			width += bytesPerNumber
		}
	}
	rows, _, err := t.RowCount(ctx)
	return rows * uint64(width), err
}

func (t *table) GetChecks(*sql.Context) ([]sql.CheckDefinition, error) {
	checks := make([]sql.CheckDefinition, len(t.Table.Checks))
	for i, check := range t.Table.Checks {
		checks[i] = sql.CheckDefinition{Name: check.Name, CheckExpression: string(check.Expression), Enforced: check.Enforced}
	}
	return checks, nil
}
