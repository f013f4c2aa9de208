package access

import (
	"regexp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
)

func quote(account definer.Account) string {
	return ast.AccountName{Name: account.User, Host: account.Host}.String()
}

// quotedAccount is the parser's spelling of a DEFINER.
var quotedAccount = regexp.MustCompile("^`((?:[^`]|``)*)`@`((?:[^`]|``)*)`$")

func errNoDefiner(account definer.Account) error {
	const erNoSuchUser = 1449
	return mysql.NewSQLError(erNoSuchUser, mysql.SSUnknownSQLState, "The user specified as a definer ('%s'@'%s') does not exist", account.User, account.Host)
}

func keyOfAccount(account definer.Account) mysql_db.UserPrimaryKey {
	return mysql_db.UserPrimaryKey{Host: account.Host, User: account.User}
}

// own returns the session's account. An embedded client is root@localhost even where the account is root@%.
func (a *Accounts) own(ctx *sql.Context) definer.Account {
	reader := a.db.Reader()
	defer reader.Close()
	client := ctx.Client()
	if user := a.db.GetUser(reader, client.User, client.Address, false); user != nil {
		return definer.Account{User: user.User, Host: user.Host}
	}
	return definer.Account{User: client.User, Host: client.Address}
}

// stamp gives the text of a new view or procedure its definer. Only SUPER may name another account.
func (a *Accounts) stamp(ctx *sql.Context, text string) (string, error) {
	text, _, _ = definer.Cut(text)
	ddl, err := a.parseDefinition(ctx, text, sql.LoadSqlMode(ctx))
	if err != nil {
		return "", err
	}
	own := a.own(ctx)
	account := own
	if parts := quotedAccount.FindStringSubmatch(writtenDefiner(ddl)); parts != nil {
		unquote := strings.NewReplacer("``", "`").Replace
		key := keyOfName(plan.UserName{Name: unquote(parts[1]), Host: unquote(parts[2])})
		account = definer.Account{User: key.User, Host: key.Host}
	}
	if account != own {
		err = a.Need(ctx, sql.PrivilegeType_Super)
	}
	return definer.Stamp{Account: &account}.On(text), err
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
