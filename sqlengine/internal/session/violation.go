package session

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

var violatedKey = regexp.MustCompile("(?s)on fk: `(.*?)`, table: `(.*?)`, referenced table: ")

// explainViolation gives the failure of a foreign key MySQL's words as its cause, in which ORMs find the tables and columns.
// It returns any other error as it is, and so one about a key outside the databases that the statement names.
func explainViolation(ctx *sql.Context, engine *gms.Engine, stmt ast.Statement, failure error) error {
	if failure == nil {
		return nil
	}
	number, kind, action := mysql.ErNoReferencedRow2, sql.ErrForeignKeyChildViolation, "add or update a child"
	cause := sql.UnwrapError(failure)
	if sql.ErrForeignKeyParentViolation.Is(cause) {
		number, kind, action = mysql.ERRowIsReferenced2, sql.ErrForeignKeyParentViolation, "delete or update a parent"
	} else if !kind.Is(cause) {
		return failure
	}
	names := violatedKey.FindStringSubmatch(failure.Error())
	if names == nil {
		return failure
	}
	var databases []string
	eachTable(stmt, func(name ast.TableName, _ string) { databases = append(databases, databaseOf(ctx, name)) })
	for _, database := range append(databases, ctx.GetCurrentDatabase()) {
		// Whatever goes wrong here, the first error is the one to tell.
		table, _, _ := engine.Analyzer.Catalog.Table(ctx, database, names[2])
		if child, ok := table.(sql.ForeignKeyTable); ok {
			keys, _ := child.GetDeclaredForeignKeys(ctx)
			if at := slices.IndexFunc(keys, func(key sql.ForeignKeyConstraint) bool { return key.Name == names[1] }); at >= 0 {
				words := mysql.NewSQLError(number, "23000", "Cannot %s row: a foreign key constraint fails (%s)", action, describeKey(keys[at]))
				return kind.Wrap(words, keys[at].Name, keys[at].Table, keys[at].ParentTable, "")
			}
		}
	}
	return failure
}

func describeKey(key sql.ForeignKeyConstraint) string {
	quoted := func(separator string, names ...string) string {
		names = slices.Clone(names)
		for i, name := range names {
			names[i] = parse.QuoteName(name)
		}
		return strings.Join(names, separator)
	}
	parent := quoted(".", key.ParentDatabase, key.ParentTable)
	if strings.EqualFold(key.ParentDatabase, key.Database) {
		parent = parse.QuoteName(key.ParentTable)
	}
	text := fmt.Sprintf("%s, CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)",
		quoted(".", key.Database, key.Table), parse.QuoteName(key.Name), quoted(", ", key.Columns...), parent, quoted(", ", key.ParentColumns...))
	for i, action := range []sql.ForeignKeyReferentialAction{key.OnDelete, key.OnUpdate} {
		if action != "" && action != sql.ForeignKeyReferentialAction_DefaultAction && action != sql.ForeignKeyReferentialAction_NoAction {
			text += [...]string{" ON DELETE ", " ON UPDATE "}[i] + string(action)
		}
	}
	return text
}
