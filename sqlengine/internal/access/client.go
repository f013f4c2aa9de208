package access

import (
	"net"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/vitess/go/mysql"
)

// Client is who is at the other end of a connection. The session's [sql.Client] is
// the account that it got, or a definer's.
type Client struct {
	accounts   *Accounts
	name, host string
	// embedded says that the client is this process.
	embedded bool
}

// Client returns the client that has logged in on a connection.
func (a *Accounts) Client(c *mysql.Conn, embedded bool) *Client {
	return &Client{a, c.User, hostOf(addressOf(c.RemoteAddr())), embedded}
}

// Name returns the name that the client gave, which an anonymous account does not have.
func (c *Client) Name() string { return c.name }

// Endpoint returns a client's host as the process list shows it.
func Endpoint(from net.Addr) string {
	if tcp, ok := from.(*net.TCPAddr); ok {
		return net.JoinHostPort(hostOf(tcp.IP), strconv.Itoa(tcp.Port))
	}
	return localhost
}

func clientOf(ctx *sql.Context) *Client {
	return ctx.Session.(interface{ Peer() *Client }).Peer()
}

// Admit fails if the session's account is gone. An embedded client then gets the most specific
// account that is named root, whatever its host.
func (c *Client) Admit(ctx *sql.Context) error {
	d, session := c.accounts.directory(), ctx.Client()
	if d[keyOfClient(session)] != nil {
		return nil
	}
	var root key
	for id := range d {
		if id.User == Root && compareAccounts(id, root) > 0 {
			root = id
		}
	}
	if !c.embedded || root.User == "" {
		return mysql.NewSQLError(mysql.ERAccessDeniedError, mysql.SSAccessDeniedError, "Access denied for user %s", quote(keyOfClient(session), "'"))
	}
	session.Address = root.Host
	ctx.SetClient(session)
	ctx.SetPrivilegeSet(nil, 0)
	return nil
}

// Correct puts an account's privileges in the set that go-mysql-server has just worked out for it, and
// is about to use. That takes 127.0.0.1 for localhost, gives the session of a dropped account the
// privileges of any other that matches it, and leaves out the roles of roles.
func (c *Client) Correct(account sql.Client, worked sql.PrivilegeSet) {
	set := worked.(mysql_db.PrivilegeSet)
	set.RemoveGlobalStatic(set.ToSlice()...)
	set.RemoveGlobalDynamic(append(set.ToSliceDynamic(true), set.ToSliceDynamic(false)...)...)
	for _, database := range set.GetDatabases() {
		set.ClearDatabase(database.Name())
	}
	set.UnionWith(c.accounts.privileges(account))
}

// User returns USER() under one of its names. Unlike CURRENT_USER(), it names the client and not an account.
func User(name string) sql.Function {
	return sql.NewFunction0(name, func(ctx *sql.Context) sql.Expression {
		stock := function.NewUser(ctx).(function.User)
		stock.Name = name
		return caller{stock}
	})
}

type caller struct {
	function.User
}

func (caller) Eval(ctx *sql.Context, _ sql.Row) (any, error) {
	client := clientOf(ctx)
	return client.name + "@" + client.host, nil
}

func (c caller) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return function.NoArgFuncWithChildren(c, children)
}
