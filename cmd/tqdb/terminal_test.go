package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
)

type terminal struct {
	*testing.T
	cmd    *exec.Cmd
	device *os.File
	// unread is what has been printed since the last match.
	unread string
}

func onTerminal(t *testing.T, home string, args ...string) *terminal {
	cmd := tqdb(t, args...)
	cmd.Dir, cmd.Env = home, append(cmd.Env, "HOME="+home, "TERM=xterm")
	device, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 24, Cols: 200})
	require.NoError(t, err)
	// A program that hangs is ended, and so ends the wait for its output.
	watchdog := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	t.Cleanup(func() {
		watchdog.Stop()
		require.NoError(t, device.Close())
	})
	return &terminal{T: t, cmd: cmd, device: device}
}

// press types keys, and then waits for each text in turn.
func (t *terminal) press(keys string, texts ...string) {
	t.Helper()
	_, err := t.device.WriteString(keys)
	require.NoError(t, err)
	for _, text := range texts {
		for buf := make([]byte, 4096); !strings.Contains(t.unread, text); {
			n, err := t.device.Read(buf)
			require.NoError(t, err, "waiting for %q in %q", text, t.unread)
			t.unread += string(buf[:n])
		}
		_, t.unread, _ = strings.Cut(t.unread, text)
	}
}

func TestShellOnATerminal(t *testing.T) {
	const prompt, ctrlA, ctrlC, ctrlD, up = "tqdb> ", "\x01", "\x03", "\x04", "\x1b[A"
	home := t.TempDir()
	sh := onTerminal(t, home, "sql")
	sh.press("", prompt)
	sh.press("CREATE TABLE t (a INT); BEGIN; INSERT INTO t\r", "   -> ")
	sh.press("VALUES (42);\r", "OK, 1 row affected (", prompt)
	sh.press("SELECT 'unfinished\r", "   '> ")
	// The editor prints its prompt before it takes over Ctrl-C, but echoes only after.
	sh.press("Z", "Z")
	sh.press(ctrlC, "^C", prompt)
	sh.press("SELECT 6 * 9; SELECT SLEEP(600);\r", "54", "1 row (")
	time.Sleep(200 * time.Millisecond)
	sh.press(ctrlC, "interrupted", prompt)
	sh.press("SELECT 'IDENTIFIED' secret;\r", "1 row (", prompt)
	sh.press("\ta FROM t;"+ctrlA+"SELECT\r", "| 42 |", prompt)
	sh.press(ctrlD)
	require.NoError(t, sh.cmd.Wait())

	history, err := os.ReadFile(filepath.Join(home, ".tqdb_history"))
	require.NoError(t, err)
	require.Contains(t, string(history), "INSERT INTO t VALUES (42);\n")
	require.NotContains(t, string(history), "secret")

	sh = onTerminal(t, home, "sql")
	sh.press("", prompt)
	sh.press(up+"\r", "0 rows (", prompt)
	sh.press("exit\r")
	require.NoError(t, sh.cmd.Wait())
}

func TestImportShowsProgressOnATerminal(t *testing.T) {
	home := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(home, "f"), []byte("1,2\n"), 0o600))
	term := onTerminal(t, home, "import", "--table", "t", "f")
	term.press("", "checking", "%", "importing", "%", "imported 1 row")
	require.NoError(t, term.cmd.Wait())
}
