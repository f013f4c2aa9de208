package session

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
)

// builtIn is a procedure of the database mysql. Each reads everything, password hashes included.
type builtIn func(s *Session, ctx *sql.Context, out Output) error

var builtIns = map[string]builtIn{"tqdb_backup": (*Session).backup, "tqdb_check": (*Session).check}

// findBuiltIn returns nil for any other procedure.
func findBuiltIn(call *ast.Call) builtIn {
	if !strings.EqualFold(call.ProcName.Qualifier.String(), "mysql") || len(call.Params) > 0 {
		return nil
	}
	return builtIns[call.ProcName.Name.Lowered()]
}

func (s *Session) callBuiltIn(ctx *sql.Context, engine *gms.Engine, procedure builtIn, out Output) error {
	accounts := engine.Analyzer.Catalog.MySQLDb
	if accounts.Enabled() && !accounts.UserActivePrivilegeSet(ctx).Has(sql.PrivilegeType_Super, sql.PrivilegeType_Select) {
		return mysql.NewSQLError(mysql.ERSpecifiedAccessDenied, "42000", "Access denied; you need the SUPER and SELECT privileges on *.* for this operation")
	}
	return procedure(s, ctx, out)
}

// backupPartBytes is well within any client's max_allowed_packet.
const backupPartBytes = 256 << 10

func (s *Session) backup(ctx *sql.Context, out Output) error {
	out.Begin(ctx, sql.Schema{{Name: "part", Type: types.LongBlob}}, true)
	parts := bufio.NewWriterSize(partWriter{ctx, out}, backupPartBytes)
	if err := s.catalog.Backup(ctx, parts); err != nil {
		return err
	}
	return parts.Flush()
}

// partWriter sends bytes as rows.
type partWriter struct {
	ctx *sql.Context
	out Output
}

func (w partWriter) Write(data []byte) (int, error) {
	for part := range slices.Chunk(data, backupPartBytes) {
		if err := w.out.Add(w.ctx, sql.Row{bytes.Clone(part)}); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

func (s *Session) check(ctx *sql.Context, out Output) error {
	out.Begin(ctx, sql.Schema{
		{Name: "database", Type: types.Text}, {Name: "table", Type: types.Text},
		{Name: "rows", Type: types.Uint64}, {Name: "problems", Type: types.Text},
	}, true)
	ctx.ClearWarnings()
	return s.catalog.Check(ctx, func(report catalog.TableReport) error {
		for _, note := range report.Notes {
			ctx.Warn(mysql.ERUnknownError, "%q.%q: %s", report.Database, report.Table, note)
		}
		return out.Add(ctx, sql.Row{report.Database, report.Table, report.Rows, strings.Join(report.Problems, "\n")})
	})
}

// checkTables runs CHECK TABLE.
func (s *Session) checkTables(ctx *sql.Context, engine *gms.Engine, names ast.TableNames, out Output) error {
	var rows []sql.Row
	for _, name := range names {
		database, table := databaseOf(ctx, name), name.Name.String()
		say := func(kind string, texts ...string) {
			for _, text := range texts {
				rows = append(rows, sql.Row{database + "." + table, "check", kind, text})
			}
		}
		db, err := engine.Analyzer.Catalog.Database(ctx, database)
		if err != nil {
			return err
		}
		_, exists, err := db.GetTableInsensitive(ctx, table)
		if views, ok := db.(sql.ViewDatabase); ok && !exists && err == nil {
			_, exists, err = views.GetViewDefinition(ctx, table)
		}
		report, checkErr := s.catalog.CheckTable(ctx, database, table)
		say("note", report.Notes...)
		switch {
		case checkErr != nil:
			return checkErr
		case len(report.Problems) > 0:
			say("Warning", report.Problems...)
			say("error", "Corrupt")
		case err != nil:
			return err
		case exists:
			say("status", "OK")
		default:
			say("Error", fmt.Sprintf("Table '%s.%s' doesn't exist", database, table))
			say("status", "Operation failed")
		}
	}
	out.Begin(ctx, sql.Schema{
		{Name: "Table", Type: types.Text}, {Name: "Op", Type: types.Text}, {Name: "Msg_type", Type: types.Text}, {Name: "Msg_text", Type: types.Text},
	}, true)
	for _, row := range rows {
		if err := out.Add(ctx, row); err != nil {
			return err
		}
	}
	return nil
}
