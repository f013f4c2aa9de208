package conformance

import (
	_ "embed"
	"flag"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const heldFile = "testdata/enginetest-held.txt"

var (
	//go:embed testdata/enginetest-held.txt
	heldText string
	// held has MySQL's answers for each case that is held to them.
	held = parseHeld(heldText)

	update = flag.Bool("update", false, "write MySQL's answers into "+heldFile)
)

// answers has, by the name of a case, a line for each statement on which it fails as written.
type answers map[string][]string

func parseHeld(text string) answers {
	all, name := answers{}, ""
	for line := range strings.SplitSeq(text, "\n") {
		if answer, ok := strings.CutPrefix(line, "\t"); ok {
			all[name] = append(all[name], answer)
		} else if isCase(line) {
			name, all[line] = line, nil
		}
	}
	return all
}

// write replaces the answers of these cases in the file.
func (a answers) write(t *testing.T) {
	var lines []string
	replaced := false
	for line := range strings.SplitSeq(heldText, "\n") {
		if !strings.HasPrefix(line, "\t") {
			lines, replaced = append(lines, line), a[line] != nil
			for _, answer := range a[line] {
				lines = append(lines, "\t"+answer)
			}
		} else if !replaced {
			lines = append(lines, line)
		}
	}
	require.NoError(t, os.WriteFile(heldFile, []byte(strings.Join(lines, "\n")), 0o600))
}

func isHeld(name string) bool {
	_, ok := held[name]
	return ok
}

// isAtIssue reports whether a held case fails on this statement, as it is written.
func (s statement) isAtIssue() bool { return isHeld(s.failedIn) }

// asWrittenSuffix ends the name of a subtest that asWritten runs.
var asWrittenSuffix = regexp.MustCompile(`/as_written(#\d+)?$`)

// asWritten makes one of a case's checks. A held case goes on after a failure, so that its other checks are made too.
func asWritten(t *testing.T, expected check, test func(*testing.T)) {
	if !isHeld(shorten(os.Getenv(suiteVariable) + strings.TrimPrefix(t.Name(), "TestOneSuite"))) {
		test(t)
	} else if !t.Run("as written", test) {
		trace(newCheck, expected)
	}
}

// answersTo replays the scripts of a suite's held cases.
func (r replayer) answersTo(t *testing.T, scripts []script) answers {
	got := answers{}
	for _, statements := range leadingTo(scripts, statement.isAtIssue) {
		t.Run("held", func(t *testing.T) {
			r.replay(t, statements, func(s statement, a answer) {
				if !s.isAtIssue() {
					assert.Nil(t, a.err, "the set-up fails; see mysqlOptions and respell: %s", s.SQL)
					return
				}
				got[s.failedIn] = append(got[s.failedIn], a.line(s.check.Columns))
				// A case that checks its columns may be contradicted by those alone.
				if r.server.IsMySQL && !s.check.Columns {
					agrees := a.result == s.check.Expected || a.err != nil && s.check.Expected == someError
					assert.False(t, agrees, "MySQL does not contradict %s, which expects %s", s.failedIn, s.check.Expected)
				}
			})
		})
	}
	return got
}

// checkHeld requires that a server has given the recorded answers, for every held case of a suite.
func checkHeld(t *testing.T, suite string, got answers) {
	for _, name := range casesOf(suite, slices.Sorted(maps.Keys(held))) {
		if assert.NotEmpty(t, got[name], "no statement was reached for %s", name) {
			assert.Equal(t, held[name], got[name], name)
		}
	}
}
