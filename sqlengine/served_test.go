package sqlengine_test

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"fmt"
	"io"
	"log/slog"
	"net"
	"sync"
	"testing"
	"time"

	gmssql "github.com/dolthub/go-mysql-server/sql"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

// served returns an engine on a loopback port, and root's session on it.
func served(t *testing.T, config sqlengine.Config) (*sqlengine.Engine, *testdb.Session) {
	for name := range config.Variables {
		restoreGlobal(t, name)
	}
	config.Listen = "127.0.0.1:0"
	engine := testdb.Open(t, config)
	return engine, testdb.Connect(t, engine)
}

// bulky marks a test of size and not of concurrency, which is slow under the race detector and gives it little to find.
func bulky(t *testing.T) {
	if testing.Short() {
		t.Skip("-short leaves out tests of size")
	}
}

func restoreGlobal(t *testing.T, name string) {
	// The first engine of a process redefines some variables.
	require.NoError(t, upstream.Apply())
	_, before, _ := gmssql.SystemVariables.GetGlobal(name)
	t.Cleanup(func() { require.NoError(t, gmssql.SystemVariables.AssignValues(map[string]any{name: before})) })
}

// setGlobal sets a variable of the process until the test ends.
func setGlobal(t *testing.T, s *testdb.Session, name string, value any) {
	restoreGlobal(t, name)
	s.Exec(fmt.Sprint("SET GLOBAL ", name, " = ", value))
}

// pool does not connect before it is used. options are the driver's.
func pool(t *testing.T, engine *sqlengine.Engine, login, options string) *sql.DB {
	db, err := sql.Open("mysql", login+"@tcp("+engine.Addr().String()+")/?"+options)
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() }) // The server may be gone already.
	return db
}

func tryLogin(t *testing.T, engine *sqlengine.Engine, login, options string) error {
	db := pool(t, engine, login, options)
	defer func() { _ = db.Close() }()
	return db.PingContext(t.Context())
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, time.Minute, 2*time.Millisecond)
}

// inBackground starts a statement, and returns once watcher sees it run.
func inBackground(t *testing.T, s, watcher *testdb.Session, statement string) (id string, outcome <-chan error) {
	id, ended := s.Text("SELECT CONNECTION_ID()"), make(chan error, 1)
	go func() {
		_, err := s.Query(t.Context(), statement)
		ended <- err
	}()
	eventually(t, func() bool {
		return len(ended) > 0 || watcher.Text("SELECT command FROM information_schema.processlist WHERE id = "+id) == "Query"
	})
	return id, ended
}

// numbers makes a table with the column i, from 1 to n.
func numbers(s *testdb.Session, table string, n int) {
	s.Exec("SET cte_max_recursion_depth = 1000000", "CREATE TABLE "+table+" (i INT PRIMARY KEY)",
		fmt.Sprintf("INSERT INTO %s WITH RECURSIVE c (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < %d) SELECT i FROM c", table, n),
		"SET cte_max_recursion_depth = 1000")
}

// rawClient speaks packets to the test's own server.
type rawClient struct {
	t *testing.T
	net.Conn
}

func dialRaw(t *testing.T, engine *sqlengine.Engine) rawClient {
	return dialAddr(t, engine.Addr().String())
}

func dialAddr(t *testing.T, addr string) rawClient {
	conn, err := net.Dial("tcp", addr)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() }) // The test may have closed it.
	require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return rawClient{t, conn}
}

// rawRoot has logged in as a root without a password.
func rawRoot(t *testing.T, engine *sqlengine.Engine) rawClient {
	c := dialRaw(t, engine)
	c.receive()
	require.Zero(t, c.logIn(0)[0])
	return c
}

// logIn answers the greeting as root, and returns the server's last word.
func (c rawClient) logIn(collation byte) string {
	const localFiles, multipleStatements, multipleResults = 1 << 7, 1 << 16, 3 << 17
	return c.logInWith(collation, localFiles|multipleStatements|multipleResults)
}

func (c rawClient) logInWith(collation byte, capabilities uint32) string {
	const protocol41, secureConnection, pluginAuth = 1 << 9, 1 << 15, 1 << 19
	response := binary.LittleEndian.AppendUint32(nil, capabilities|protocol41|secureConnection|pluginAuth)
	response = append(append(response, 0, 0, 0, 0, collation), make([]byte, 23)...)
	c.send(1, string(response)+"root\x00\x00mysql_native_password\x00")
	answer := c.receive()
	if answer[0] == 0xFE {
		c.send(3, "")
		return c.receive()
	}
	return answer
}

func (c rawClient) sendHeader(sequence byte, size int) {
	_, err := c.Write(binary.LittleEndian.AppendUint32(nil, uint32(size)|uint32(sequence)<<24))
	require.NoError(c.t, err)
}

func (c rawClient) send(sequence byte, payload string) {
	c.sendHeader(sequence, len(payload))
	_, err := io.WriteString(c, payload)
	require.NoError(c.t, err)
}

func (c rawClient) receive() string {
	header := make([]byte, 4)
	_, err := io.ReadFull(c, header)
	require.NoError(c.t, err)
	payload := make([]byte, binary.LittleEndian.Uint32(header)&(1<<24-1))
	_, err = io.ReadFull(c, payload)
	require.NoError(c.t, err)
	return string(payload)
}

func (c rawClient) requireClosed() {
	_, err := c.Read(make([]byte, 1))
	require.ErrorIs(c.t, err, io.EOF)
}

// logBuffer is what the process logs during a test, as JSON.
type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func captureLog(t *testing.T) *logBuffer {
	log, before := &logBuffer{}, slog.Default()
	slog.SetDefault(slog.New(slog.NewJSONHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug})))
	t.Cleanup(func() { slog.SetDefault(before) })
	return log
}

func (l *logBuffer) Write(data []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(data)
}

func (l *logBuffer) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}
