package access

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
)

// ViewParser marks each table in a stored view with whose privileges it is read with.
// Privileges are only checked as a statement is bound, so that is all that a view needs.
type ViewParser struct {
	sql.Parser
}

// throughView is the mark, for a view that runs as its definer.
type throughView struct {
	database, view string
	definer        definer.Account
}

// ParseWithOptions implements [sql.Parser].
func (p ViewParser) ParseWithOptions(ctx context.Context, text string, delimiter rune, several bool, options ast.ParserOptions) (ast.Statement, string, string, error) {
	text, stamp, isStored := definer.Cut(text)
	stmt, parsed, rest, err := p.Parser.ParseWithOptions(ctx, text, delimiter, several, options)
	if ddl, ok := stmt.(*ast.DDL); ok && isStored && err == nil && ddl.ViewSpec != nil {
		markView(ddl.ViewSpec, stamp)
	}
	return stmt, parsed, rest, err
}

func runsAsDefiner(view *ast.ViewSpec, stamp definer.Stamp) bool {
	return stamp.Account != nil && !strings.EqualFold(view.Security, "INVOKER")
}

func markView(view *ast.ViewSpec, stamp definer.Stamp) {
	var mark any
	if stamp.Account != nil {
		view.Definer = quote(*stamp.Account)
	}
	if runsAsDefiner(view, stamp) {
		mark = throughView{stamp.Database, view.ViewName.Name.String(), *stamp.Account}
	}
	eachSource(reflect.ValueOf(view.ViewExpr), func(source *ast.AliasedTableExpr) {
		if auth := &source.Auth; auth.TargetType == ast.AuthTargetType_SingleTableIdentifier {
			// go-mysql-server would check the name in the current database, and read it in the view's.
			auth.TargetNames[0], auth.Extra = cmp.Or(auth.TargetNames[0], stamp.Database), mark
		}
	})
}

// eachSource reaches the clauses that ast.Walk passes by.
func eachSource(v reflect.Value, visit func(*ast.AliasedTableExpr)) {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		if v.Type() == reflect.TypeFor[*ast.AliasedTableExpr]() && !v.IsNil() && v.CanInterface() {
			visit(v.Interface().(*ast.AliasedTableExpr))
		}
		eachSource(v.Elem(), visit)
	case reflect.Slice:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() != reflect.Uint8; i++ {
			eachSource(v.Index(i), visit)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			eachSource(v.Field(i), visit)
		}
	}
}

// checkDefiner checks that a view's definer may still read one of its tables.
func (a *Accounts) checkDefiner(mark throughView, database, table string) error {
	reader := a.db.Reader()
	defer reader.Close()
	holders := withRoles(reader, keyOfAccount(mark.definer))
	switch {
	case holders == nil:
		return errNoDefiner(mark.definer)
	case strings.EqualFold(database, sql.InformationSchemaDatabaseName),
		slices.ContainsFunc(holders, func(u *mysql_db.User) bool { return holds(u.PrivilegeSet, database, table, sql.PrivilegeType_Select) }):
		return nil
	}
	return sql.ErrInvalidRefInView.New(mark.database, mark.view)
}

// holds reports whether a set has one of some privileges on a table.
func holds(set mysql_db.PrivilegeSet, database, table string, anyOf ...sql.PrivilegeType) bool {
	onDatabase := set.Database(database)
	onTable := onDatabase.Table(table)
	return set.Has(sql.PrivilegeType_Super) ||
		slices.ContainsFunc(anyOf, func(p sql.PrivilegeType) bool { return set.Has(p) || onDatabase.Has(p) || onTable.Has(p) })
}
