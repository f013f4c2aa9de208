package session

import (
	"slices"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// renaming is one pair of a RENAME TABLE, with the databases that go-mysql-server's plan leaves out.
type renaming struct {
	oldDatabase, oldName, newDatabase, newName string
}

// rename has a statement bound, which checks its privileges, and leaves the work to [Steps.Rename].
func (s *Session) rename(ctx *sql.Context, engine *gms.Engine, stmt Statement, names *ast.DDL, out Output) error {
	all := slices.Concat(names.FromTables, names.ToTables)
	if slices.ContainsFunc(all, func(name ast.TableName) bool { return databaseOf(ctx, name) == "" }) {
		return sql.ErrNoDatabaseSelected.New()
	}
	defer func() { s.renamings = nil }()
	for i, from := range names.FromTables {
		to := names.ToTables[i]
		s.renamings = append(s.renamings, renaming{databaseOf(ctx, from), from.Name.String(), databaseOf(ctx, to), to.Name.String()})
	}
	// The binder wants a current database that exists.
	if !slices.ContainsFunc(all, func(name ast.TableName) bool { return name.DbQualifier.IsEmpty() }) {
		defer s.SetCurrentDatabase(s.GetCurrentDatabase())
		s.SetCurrentDatabase(s.renamings[0].oldDatabase)
	}
	return s.drainPart(ctx, engine, stmt, stmt.Parsed, out)
}

// Rename runs RENAME TABLE, one pair after another.
func (Steps) Rename(ctx *sql.Context, n *plan.RenameTable, _ sql.Row) (sql.RowIter, error) {
	s, ok := ctx.Session.(*Session)
	if !ok || s.renamings == nil {
		return nil, nil
	}
	for _, r := range s.renamings {
		err := s.catalog.RenameTable(ctx, r.oldDatabase, r.oldName, r.newDatabase, r.newName)
		if sql.ErrTableNotFound.Is(err) {
			err = s.renameView(ctx, n, r, err)
		}
		if err != nil {
			return nil, err
		}
	}
	return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), nil
}

func (s *Session) renameView(ctx *sql.Context, n *plan.RenameTable, r renaming, notFound error) error {
	const erForbidSchemaChange = 1450
	db, err := s.catalog.Database(ctx, r.oldDatabase)
	if err != nil {
		return err
	}
	views := db.(sql.ViewDatabase)
	switch _, exists, err := views.GetViewDefinition(ctx, r.oldName); {
	case err != nil:
		return err
	case !exists:
		return notFound
	case !strings.EqualFold(r.oldDatabase, r.newDatabase):
		return mysql.NewSQLError(erForbidSchemaChange, mysql.SSUnknownSQLState, "Changing schema from '%s' to '%s' is not allowed.", r.oldDatabase, r.newDatabase)
	}
	_, err = n.RenameView(ctx, views, ctx.GetViewRegistry(), r.oldName, r.newName)
	return err
}
