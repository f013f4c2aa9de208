package access

import (
	"regexp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
)

// quotedAccount is the parser's spelling of a DEFINER.
var quotedAccount = regexp.MustCompile("^`((?:[^`]|``)*)`@`((?:[^`]|``)*)`$")

func errNoDefiner(account definer.Account) error {
	const erNoSuchUser = 1449
	return mysql.NewSQLError(erNoSuchUser, mysql.SSUnknownSQLState, "The user specified as a definer ('%s'@'%s') does not exist", account.User, account.Host)
}

func keyOfDefiner(account definer.Account) key { return key{Host: account.Host, User: account.User} }

// definer returns nil if there is no such account.
func (d directory) definer(name definer.Account) *account { return d[d.spelling(keyOfDefiner(name))] }

// stamp gives the text of a new view or procedure its definer. Only SUPER may name another account.
func (a *Accounts) stamp(ctx *sql.Context, text string) (string, error) {
	text, _, _ = definer.Cut(text)
	ddl, err := a.parseDefinition(ctx, text, sql.LoadSqlMode(ctx))
	if err != nil {
		return "", err
	}
	own := keyOfClient(ctx.Client())
	id := own
	if parts := quotedAccount.FindStringSubmatch(writtenDefiner(ddl)); parts != nil {
		unquote := strings.NewReplacer("``", "`").Replace
		id = a.named(ctx, ast.AccountName{Name: unquote(parts[1]), Host: unquote(parts[2])})
	}
	if id != own {
		err = a.Need(ctx, sql.PrivilegeType_Super)
	}
	return definer.Stamp{Account: &definer.Account{User: id.User, Host: id.Host}}.On(text), err
}

func (a *Accounts) parseDefinition(ctx *sql.Context, text string, mode *sql.SqlMode) (*ast.DDL, error) {
	stmt, _, _, err := a.analyzer.Parser.ParseWithOptions(ctx, text, ';', false, mode.ParserOptions())
	if ddl, ok := stmt.(*ast.DDL); err != nil || ok && (ddl.ViewSpec != nil || ddl.ProcedureSpec != nil) {
		return ddl, err
	}
	return nil, sql.ErrUnsupportedFeature.New("creating a view or a procedure within another statement")
}

func writtenDefiner(ddl *ast.DDL) string {
	if ddl.ViewSpec != nil {
		return ddl.ViewSpec.Definer
	}
	return ddl.ProcedureSpec.Definer
}
