package shell

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/peterh/liner"

	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/internal/version"
)

const help = `End a statement with ; to run it, or with \G to see one value a line.
  SHOW TABLES;  DESCRIBE name;  EXPLAIN SELECT ...;
  DELIMITER //   ends statements with // instead, to define a trigger or procedure
  Up, Ctrl-R     recall earlier statements
  Ctrl-C         stops the running statement, or drops what you have typed
  exit, Ctrl-D   leaves, and rolls back an open transaction`

func isCommand(line string, spellings ...string) bool {
	line = strings.TrimSuffix(strings.TrimSpace(line), ";")
	return slices.ContainsFunc(spellings, func(spelling string) bool { return strings.EqualFold(line, spelling) })
}

func quits(line string) bool { return isCommand(line, "exit", "quit", `\q`) }

// Terminal reads statements from the terminal until the user leaves. It handles
// signals itself, since an interrupt must end only the running statement.
func Terminal(options Options) error {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	options.Timing = true
	return with(ctx, options, func(s *shell) (err error) {
		editor := liner.NewLiner()
		defer func() { err = errors.Join(err, editor.Close()) }()
		editor.SetCtrlCAborts(true)
		editor.SetMultiLineMode(true)
		// Without a completer, a tab in pasted text would vanish and join two words.
		editor.SetWordCompleter(func(line string, at int) (string, []string, string) {
			return string([]rune(line)[:at]), []string{" "}, string([]rune(line)[at:])
		})
		t := &terminal{shell: s, editor: editor, split: newSplitter()}
		t.loadHistory()
		s.say("tqdb %s. End a statement with ; or type help.", version.Release)
		return t.converse(ctx)
	})
}

type terminal struct {
	*shell
	editor *liner.State
	split  *splitter
}

func (t *terminal) converse(ctx context.Context) error {
	for {
		line, err := t.prompt(ctx)
		switch starts := !t.split.pending(); {
		case errors.Is(err, liner.ErrPromptAborted):
			t.split.finish(false)
		case errors.Is(err, io.EOF), errors.Is(err, context.Canceled):
			t.say("")
			return nil
		case err != nil:
			return err
		case starts && quits(line):
			return nil
		case starts && isCommand(line, "help", `\h`, `\?`, "?"):
			t.say(help)
		default:
			if err := t.runAll(ctx, t.split.add(line+"\n")); err != nil {
				return err
			}
		}
	}
}

func (t *terminal) prompt(ctx context.Context) (string, error) {
	prompt := "tqdb> "
	if t.split.pending() {
		prompt = "   " + (t.split.closer + "-")[:1] + "> "
	}
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = t.editor.Prompt(prompt)
		read <- err
	}()
	select {
	case err := <-read:
		return line, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// runAll stops at the first statement that fails. It fails itself only if the session is lost.
func (t *terminal) runAll(ctx context.Context, statements []statement) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	for _, stmt := range statements {
		t.remember(stmt)
	}
	for _, stmt := range statements {
		if err := t.run(ctx, stmt); err != nil {
			if client.ErrorNumber(err) == 0 && t.client.PingContext(context.WithoutCancel(ctx)) != nil {
				return errors.New("the connection is lost: " + err.Error())
			}
			t.say("%s", describe(err))
			break
		}
	}
	return nil
}

func (t *terminal) loadHistory() {
	if text, err := os.ReadFile(t.History); err == nil {
		for line := range strings.Lines(string(text)) {
			t.editor.AppendHistory(strings.TrimSuffix(line, "\n"))
		}
	}
}

var secret = regexp.MustCompile(`(?i)\b(IDENTIFIED|PASSWORD)\b`)

// remember appends to the file at once, so that shells can share it and a killed one loses nothing.
func (t *terminal) remember(stmt statement) {
	line := strings.ReplaceAll(stmt.text, "\n", " ")
	if stmt.vertical {
		line += `\G`
	} else {
		line += t.split.delimiter
	}
	if t.editor.AppendHistory(line); t.History == "" || secret.MatchString(line) {
		return
	}
	file, err := os.OpenFile(t.History, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err == nil {
		_, err = file.WriteString(line + "\n")
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		t.say("history will not be saved: %v", err)
		t.History = ""
	}
}
