package access

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"net"
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

const (
	saltSize = 20
	// requestPublicKey is what a client without TLS sends in place of its password.
	requestPublicKey = "\x02"

	erHandshake               = 1043
	erMustChangePassword      = 1862
	erAccountLocked           = 3118
	erSecureTransportRequired = 3159
)

// passwordKey encrypts the passwords of clients without TLS.
var passwordKey = sync.OnceValues(func() (*rsa.PrivateKey, error) { return rsa.GenerateKey(rand.Reader, 2048) })

// AuthMethods implements [mysql.AuthServer].
func (a *Accounts) AuthMethods() []mysql.AuthMethod {
	return []mysql.AuthMethod{method{a, sha2}, method{a, native}}
}

// DefaultAuthMethodDescription implements [mysql.AuthServer]. MySQL 9's clients have no other built in.
func (a *Accounts) DefaultAuthMethodDescription() mysql.AuthMethodDescription {
	return mysql.CachingSha2Password
}

// method is the plugin that a client starts with. Each takes every user, and switches if it must.
type method struct {
	accounts *Accounts
	plugin   string
}

func (m method) Name() mysql.AuthMethodDescription { return mysql.AuthMethodDescription(m.plugin) }
func (method) HandleUser(*mysql.Conn, string) bool { return true }
func (method) AllowClearTextWithoutTLS() bool      { return true }

func (method) AuthPluginData() ([]byte, error) {
	salt, err := mysql.NewSalt()
	return append(salt, 0), err
}

func (m method) HandleAuthPluginData(c *mysql.Conn, name string, salt, reply []byte, _ net.Addr) (mysql.Getter, error) {
	// A client that did not use the greeting's plugin has not used its salt.
	isUnanswered := m.plugin == native && len(reply) == 0
	return m.accounts.logIn(c, name, dialogue{conn: wire.Greeted{Conn: c}, plugin: m.plugin, salt: salt[:saltSize], reply: reply, isUnanswered: isUnanswered})
}

// ChangeUser logs a client in again, with a new salt.
func (a *Accounts) ChangeUser(c *mysql.Conn, conn *wire.Conn, name string) error {
	user, err := a.logIn(c, name, dialogue{conn: conn, plugin: sha2, isUnanswered: true})
	if err == nil {
		c.User, c.UserData = name, user
	}
	return err
}

func (a *Accounts) logIn(c *mysql.Conn, name string, d dialogue) (mysql.Getter, error) {
	address := addressOf(c.RemoteAddr())
	host := hostOf(address)
	d.private = c.TLSEnabled() || address == nil
	if !d.private && sysvar.RequireSecureTransport.Global() != 0 {
		return nil, mysql.NewSQLError(erSecureTransportRequired, mysql.SSUnknownSQLState,
			"Connections using insecure transport are prohibited while --require_secure_transport=ON.")
	}
	if err := a.Follow(); err != nil {
		slog.Error("login refused", "from", host, "error", err)
		return nil, mysql.NewSQLError(mysql.ERUnknownError, mysql.SSUnknownSQLState, "The server cannot read its accounts; its log says why")
	}
	// Without an account the dialogue goes as for a wrong password, so that it does not tell who has one.
	account, found := &mysql_db.User{Plugin: native, AuthString: "*"}, a.directory().match(name, address)
	if found != nil {
		account = found.User
	}
	proved, err := d.prove(&a.verifier, account)
	switch {
	case err != nil:
		return nil, mysql.NewSQLError(erHandshake, "08S01", "Bad handshake")
	case !proved || found == nil || account.SslType != "" && (account.SslType != requireSSL || !c.TLSEnabled()):
		// A name that has no account may be a password, typed in the wrong place.
		slog.Warn("login refused", "user", account.User, "from", host)
		using := "YES"
		if d.replyIsEmpty() {
			using = "NO"
		}
		return nil, mysql.NewSQLError(mysql.ERAccessDeniedError, mysql.SSAccessDeniedError, "Access denied for user '%s'@'%s' (using password: %s)", name, host, using)
	case account.Locked:
		slog.Warn("login refused", "user", account.User, "from", host, "locked", true)
		return nil, mysql.NewSQLError(erAccountLocked, mysql.SSUnknownSQLState, "Access denied for user '%s'@'%s'. Account is locked.", name, host)
	case isExpired(account):
		// MySQL lets some clients in to set a new password. If the old one is empty, that lets in anyone.
		slog.Warn("login refused", "user", account.User, "from", host, "expired", true)
		return nil, mysql.NewSQLError(erMustChangePassword, mysql.SSUnknownSQLState, "Your password has expired. To log in you must have it changed by an administrator.")
	}
	return sql.MysqlConnectionUser{User: account.User, Host: account.Host}, nil
}

// dialogue is a login in progress: the client has made a reply to a salt with a plugin.
type dialogue struct {
	conn interface {
		Exchange(payload []byte, wantsAnswer bool) ([]byte, error)
	}
	// isUnanswered says that the reply is not to the salt, and that the client must be asked again.
	isUnanswered bool
	// private says that a password may be sent as it is.
	private     bool
	plugin      string
	salt, reply []byte
}

func (d *dialogue) replyIsEmpty() bool { return len(d.reply) == 0 || bytes.Equal(d.reply, []byte{0}) }

func (d *dialogue) exchange(parts ...[]byte) ([]byte, error) {
	return d.conn.Exchange(slices.Concat(parts...), true)
}

func (d *dialogue) prove(v *verifier, account *mysql_db.User) (_ bool, err error) {
	// A private connection can bring the password itself, which suits either kind of hash.
	plugin := account.Plugin
	if d.plugin == sha2 && (d.private || d.replyIsEmpty() && !d.isUnanswered) || account.AuthString == "" {
		plugin = d.plugin
	}
	if plugin != d.plugin || d.isUnanswered {
		if d.salt, err = mysql.NewSalt(); err != nil {
			return false, err
		}
		d.plugin = plugin
		if d.reply, err = d.exchange([]byte{mysql.AuthSwitchRequestPacket}, []byte(plugin+"\x00"), d.salt, []byte{0}); err != nil {
			return false, err
		}
	}
	switch {
	case account.AuthString == "" || d.replyIsEmpty():
		return account.AuthString == "" && d.replyIsEmpty(), nil
	case d.plugin == native:
		return v.nativeScramble(account, d.salt, d.reply), nil
	case v.sha2Scramble(account, d.salt, d.reply):
		_, err := d.conn.Exchange([]byte{mysql.AuthMoreDataPacket, mysql.CachingSha2FastAuth}, false)
		return true, err
	}
	password, err := d.exchange([]byte{mysql.AuthMoreDataPacket, mysql.CachingSha2FullAuth})
	if err == nil && !d.private {
		password, err = d.decrypt(password)
	}
	return err == nil && v.password(account, string(bytes.TrimSuffix(password, []byte{0}))), err
}

// decrypt returns no password for what is not encrypted with our key.
func (d *dialogue) decrypt(message []byte) ([]byte, error) {
	key, err := passwordKey()
	if err != nil {
		return nil, err
	}
	if string(message) == requestPublicKey {
		public, err := x509.MarshalPKIXPublicKey(&key.PublicKey)
		if err != nil {
			return nil, err
		}
		if message, err = d.exchange([]byte{mysql.AuthMoreDataPacket}, pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public})); err != nil {
			return nil, err
		}
	}
	password, _ := rsa.DecryptOAEP(sha1.New(), nil, key, message, nil)
	for i := range password {
		password[i] ^= d.salt[i%saltSize]
	}
	return password, nil
}
