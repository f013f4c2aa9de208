package sqlengine_test

import (
	"crypto/tls"
	"crypto/x509"
	"database/sql"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

var plugins = []string{"mysql_native_password", "caching_sha2_password"}

func TestBothPluginsWithAndWithoutTLS(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	for _, plugin := range plugins {
		for _, options := range []string{"tls=false", "tls=skip-verify"} {
			root.Exec("DROP USER IF EXISTS ann", "CREATE USER ann IDENTIFIED WITH "+plugin+" BY 'a password of more than twenty bytes'")
			// The second round may find the first one's digest.
			for range 2 {
				require.ErrorContains(t, tryLogin(t, engine, "ann:wrong", options), "1045 (28000): Access denied for user 'ann'@'localhost' (using password: YES)")
				require.ErrorContains(t, tryLogin(t, engine, "ann", options), "(using password: NO)")
				require.NoError(t, tryLogin(t, engine, "ann:a password of more than twenty bytes", options), plugin, options)
			}
			root.Exec("ALTER USER ann IDENTIFIED BY 'new'")
			require.Equal(t, plugin, root.Text("SELECT plugin FROM mysql.user WHERE user = 'ann'"))
			require.ErrorContains(t, tryLogin(t, engine, "ann:a password of more than twenty bytes", options), "1045")
			require.NoError(t, tryLogin(t, engine, "ann:new", options))
			require.NoError(t, tryLogin(t, engine, "root", options))
			require.ErrorContains(t, tryLogin(t, engine, "root:any", options), "1045")
			require.ErrorContains(t, tryLogin(t, engine, "nobody:any", options), "1045")
		}
	}
}

// MySQL 9's clients have only caching_sha2_password, and use TLS where it is offered.
func TestClientWithoutNativePassword(t *testing.T) {
	engine, _ := served(t, sqlengine.Config{RootPassword: "pw"})
	require.NoError(t, tryLogin(t, engine, "root:pw", "tls=preferred&allowNativePasswords=false"))
	engine, _ = served(t, sqlengine.Config{})
	require.NoError(t, tryLogin(t, engine, "root", "allowNativePasswords=false"))
}

func TestMariaDBClientLogsIn(t *testing.T) {
	client, err := exec.LookPath("mariadb")
	if err != nil {
		t.Skip("the mariadb client is not installed")
	}
	engine, root := served(t, sqlengine.Config{})
	run := func(args ...string) string {
		port := fmt.Sprint("-P", engine.Addr().(*net.TCPAddr).Port)
		output, _ := exec.CommandContext(t.Context(), client, append([]string{"--no-defaults", "-h127.0.0.1", port, "-Ne", "SELECT CURRENT_USER()"}, args...)...).CombinedOutput()
		return string(output)
	}
	for _, transport := range []string{"--ssl", "--skip-ssl"} {
		require.Equal(t, "root@localhost\n", run("-uroot", transport))
		for _, plugin := range plugins {
			for _, first := range plugins {
				root.Exec("DROP USER IF EXISTS ann", "CREATE USER ann IDENTIFIED WITH "+plugin+" BY '"+first+"'")
				require.Contains(t, run("-uann", "-pwrong", transport, "--default-auth="+first), "ERROR 1045")
				require.Equal(t, "ann@%\n", run("-uann", "-p"+first, transport, "--default-auth="+first), plugin, transport)
			}
		}
	}
}

// trusting returns the driver's option for trusting only the certificate in a file.
func trusting(t *testing.T, file string) string {
	certificate, err := os.ReadFile(file)
	require.NoError(t, err)
	config := &tls.Config{RootCAs: x509.NewCertPool()}
	require.True(t, config.RootCAs.AppendCertsFromPEM(certificate))
	require.NoError(t, mysql.RegisterTLSConfig(t.Name(), config))
	return "tls=" + t.Name()
}

func TestCertificates(t *testing.T) {
	dir := t.TempDir()
	certificate, key := filepath.Join(dir, "server-cert.pem"), filepath.Join(dir, "server-key.pem")
	engine, _ := served(t, sqlengine.Config{DataDir: dir})
	verified := trusting(t, certificate)
	s := testdb.NewSession(t, pool(t, engine, "root", verified))
	require.Equal(t, "Ssl_version TLSv1.3", s.Text("SHOW STATUS LIKE 'Ssl_version'"))
	require.NoError(t, engine.Close())

	engine, _ = served(t, sqlengine.Config{DataDir: dir})
	require.NoError(t, tryLogin(t, engine, "root", verified))
	engine, _ = served(t, sqlengine.Config{})
	require.ErrorContains(t, tryLogin(t, engine, "root", verified), "certificate")
	text, err := os.ReadFile(key)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(key, []byte("\uFEFF"+strings.ReplaceAll(string(text), "\n", "\r\n")), 0o600))
	engine, _ = served(t, sqlengine.Config{TLSCert: certificate, TLSKey: key})
	require.NoError(t, tryLogin(t, engine, "root", verified))

	fresh := filepath.Join(dir, "fresh")
	_, err = sqlengine.Open(sqlengine.Config{DataDir: fresh, Listen: "127.0.0.1:0", TLSCert: key, TLSKey: certificate})
	require.ErrorContains(t, err, "cannot load the TLS certificate "+key)
	_, err = sqlengine.Open(sqlengine.Config{DataDir: fresh, Listen: "127.0.0.1:0", TLSCert: certificate})
	require.ErrorContains(t, err, "must be given together")
	require.NoDirExists(t, fresh)
}

func socketPath(t *testing.T) string {
	// The path of a socket must be short.
	dir, err := os.MkdirTemp("", "tqdb-")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(dir)) })
	return filepath.Join(dir, "socket")
}

func overSocket(t *testing.T, path, login string) *testdb.Session {
	db, err := sql.Open("mysql", login+"@unix("+path+")/")
	require.NoError(t, err)
	return testdb.NewSession(t, db)
}

func TestRequiringTLS(t *testing.T) {
	socket := socketPath(t)
	engine, _ := served(t, sqlengine.Config{Socket: socket, Variables: map[string]string{"require_secure_transport": "ON"}})
	require.ErrorContains(t, tryLogin(t, engine, "root", ""), "3159")
	require.NoError(t, tryLogin(t, engine, "root", "tls=skip-verify"))
	require.Equal(t, "1", overSocket(t, socket, "root").Text("SELECT 1"))

	// A client that ignores the refusal gets no further.
	c := dialRaw(t, engine)
	c.receive()
	c.send(1, "\x00\x82\x00\x00"+string(make([]byte, 28))+"root\x00\x00")
	require.Contains(t, c.receive(), "insecure transport")
	c.requireClosed()
}

func TestUnixSocket(t *testing.T) {
	config := sqlengine.Config{InMemory: true, Socket: socketPath(t)}
	abandoned, err := net.ListenUnix("unix", &net.UnixAddr{Name: config.Socket})
	require.NoError(t, err)
	abandoned.SetUnlinkOnClose(false)
	require.NoError(t, abandoned.Close())

	engine := testdb.Open(t, config)
	overSocket(t, config.Socket, "root").Exec("CREATE USER ann@localhost IDENTIFIED WITH caching_sha2_password BY 'pw'")
	_, err = sqlengine.Open(config)
	require.ErrorContains(t, err, "address already in use")
	require.Equal(t, "ann@localhost", overSocket(t, config.Socket, "ann:pw").Text("SELECT CURRENT_USER()"))
	require.NoError(t, engine.Close())
	require.NoFileExists(t, config.Socket)

	require.NoError(t, os.WriteFile(config.Socket, []byte("mine"), 0o600))
	_, err = sqlengine.Open(config)
	require.ErrorContains(t, err, "is not a socket")
	require.FileExists(t, config.Socket)

	config = sqlengine.Config{Socket: socketPath(t)}
	config.DataDir = filepath.Dir(config.Socket)
	testdb.Open(t, config)
	require.Equal(t, "1", overSocket(t, config.Socket, "root").Text("SELECT 1"))
}

func TestLocksAndRequirementsSurviveRestart(t *testing.T) {
	config := sqlengine.Config{DataDir: t.TempDir()}
	engine, root := served(t, config)
	root.Exec("CREATE USER born IDENTIFIED BY 'pw' ACCOUNT LOCK", "CREATE USER later IDENTIFIED BY 'pw'", "CREATE USER tls", "CREATE ROLE a_role",
		"/* a driver's */ alter user later account lock", "ALTER USER later IDENTIFIED BY 'unlock'", "ALTER USER tls REQUIRE SSL", "ALTER USER tls ACCOUNT UNLOCK")
	require.NoError(t, engine.Close())

	engine, root = served(t, config)
	require.ErrorContains(t, tryLogin(t, engine, "born:pw", ""), "3118")
	require.ErrorContains(t, tryLogin(t, engine, "born:wrong", ""), "1045")
	require.ErrorContains(t, tryLogin(t, engine, "later:unlock", "tls=skip-verify"), "3118")
	require.ErrorContains(t, tryLogin(t, engine, "a_role", ""), "3118")
	require.ErrorContains(t, tryLogin(t, engine, "tls", ""), "1045")
	require.NoError(t, tryLogin(t, engine, "tls", "tls=skip-verify"))
	root.Exec("ALTER USER IF EXISTS born, later, missing ACCOUNT UNLOCK", "ALTER USER tls REQUIRE NONE")
	for _, login := range []string{"born:pw", "later:unlock", "tls"} {
		require.NoError(t, tryLogin(t, engine, login, ""))
	}
}

func TestUnenforcedAccountOptionsAreRefused(t *testing.T) {
	_, root := served(t, sqlengine.Config{})
	for option, number := range map[string]string{
		"REQUIRE X509": "1235", "WITH MAX_USER_CONNECTIONS 2": "1235", "PASSWORD EXPIRE INTERVAL 1 DAY": "1235", "FAILED_LOGIN_ATTEMPTS 3": "1235",
		"IDENTIFIED WITH other": "1524", "IDENTIFIED WITH mysql_native_password AS 'plain'": "1827",
	} {
		require.Contains(t, root.Fails("CREATE USER ann "+option), number)
		require.Contains(t, root.Fails("ALTER USER root@localhost "+option), number)
	}
}

func TestMostSpecificHostWins(t *testing.T) {
	engine, root := served(t, sqlengine.Config{})
	root.Exec("CREATE USER ann@'10.%' IDENTIFIED BY 'elsewhere'", "CREATE USER ann@'10.0.0.0/8' IDENTIFIED BY 'elsewhere'")
	require.ErrorContains(t, tryLogin(t, engine, "ann:elsewhere", ""), "1045")
	previous := "elsewhere"
	for i, host := range []string{"%", "127.%", "127.0.0._", "127.0.0.0/255.0.0.0", "localhost"} {
		password := fmt.Sprint("pw", i)
		root.Exec("CREATE USER ann@'" + host + "' IDENTIFIED BY '" + password + "'")
		require.Equal(t, "ann@"+host, testdb.NewSession(t, pool(t, engine, "ann:"+password, "")).Text("SELECT CURRENT_USER()"))
		require.ErrorContains(t, tryLogin(t, engine, "ann:"+previous, ""), "1045")
		previous = password
	}
}

func TestOpeningWithoutClientsLeavesTheFirstStart(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, testdb.Open(t, sqlengine.Config{DataDir: dir}).Close())
	engine, _ := served(t, sqlengine.Config{DataDir: dir, RootPassword: "pw"})
	require.NoError(t, tryLogin(t, engine, "root:pw", ""))
	require.ErrorContains(t, tryLogin(t, engine, "root", ""), "1045")
}

func TestDataDirectoryIsPrivate(t *testing.T) {
	existing := t.TempDir()
	require.NoError(t, os.Chmod(existing, 0o755))
	for _, dir := range []string{existing, filepath.Join(t.TempDir(), "new")} {
		served(t, sqlengine.Config{DataDir: dir})
		info, err := os.Stat(dir)
		require.NoError(t, err)
		require.Equal(t, os.FileMode(0o700), info.Mode().Perm())
	}
}
