package conformance

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A suite's process prints a trace of its statements among its test output. The suites do not tell
// the harness which case is running, but each failure names its case, and follows the statement that it is about.

// These start the lines of a trace.
const (
	newScript    = "trace: new engine"
	newStatement = "trace: statement "
	newCheck     = "trace: check "
)

// outcome is how a statement ended in the suite.
type outcome string

const (
	gaveRows outcome = "rows"
	gaveOK   outcome = "ok"
	failed   outcome = "error"
)

// statement is one that a suite ran.
type statement struct {
	Session             uint32
	User, Database, SQL string
	Outcome             outcome

	check check
	// failedIn names the case that failed on this statement, if one did.
	failedIn string
}

// check is what the harness learned in checking a statement's result.
type check struct {
	// Expected is the answer that the case expected and did not get, if the suite showed it to the harness.
	Expected string `json:",omitempty"`
	// Columns says that the case checks the names and types of the columns too.
	Columns bool `json:",omitempty"`
	// Classes has, by position, the class of each column whose values were accepted for those of another type.
	Classes map[int]string `json:",omitempty"`
	// ErrorNumber is that of an error which was accepted for another kind or wording.
	ErrorNumber int `json:",omitempty"`
	// Warnings has the messages that were accepted for another wording.
	Warnings []string `json:",omitempty"`
	// Duplicate is the message for a duplicate key that was accepted for another wording.
	Duplicate string `json:",omitempty"`
}

func (c check) wasLenient() bool {
	return c.Classes != nil || c.ErrorNumber != 0 || c.Warnings != nil || c.Duplicate != ""
}

// script is the statements that ran on one engine, from its start.
type script []statement

// traceStatement quotes the text, since JSON would replace the bytes in it that are not UTF-8.
func traceStatement(s statement) {
	s.SQL = strconv.Quote(s.SQL)
	trace(newStatement, s)
}

func trace[T statement | check](prefix string, event T) {
	line, err := json.Marshal(event)
	if err != nil {
		panic(err)
	}
	fmt.Printf("\n%s%s\n", prefix, line)
}

var failureOf = regexp.MustCompile(`^\s+Test: +\tTestOneSuite(\S*)$`)

// readTrace returns the scripts in a suite's output.
func readTrace(t *testing.T, suite, output string) (scripts []script) {
	var last *statement
	for line := range strings.SplitSeq(output, "\n") {
		if line == newScript {
			scripts, last = append(scripts, nil), &statement{}
		} else if event, ok := strings.CutPrefix(line, newStatement); ok {
			current := &scripts[len(scripts)-1]
			*current = append(*current, statement{})
			last = &(*current)[len(*current)-1]
			require.NoError(t, json.Unmarshal([]byte(event), last))
			text, err := strconv.Unquote(last.SQL)
			require.NoError(t, err)
			last.SQL = text
		} else if event, ok := strings.CutPrefix(line, newCheck); ok {
			require.NoError(t, json.Unmarshal([]byte(event), &last.check))
		} else if name := failureOf.FindStringSubmatch(line); name != nil && last != nil {
			last.failedIn = shorten(suite + asWrittenSuffix.ReplaceAllString(name[1], ""))
		}
	}
	return scripts
}

var mayWriteAndGiveRows = regexp.MustCompile(`(?i)^\s*(call|execute)\b`)

// leadingTo cuts scripts down to the wanted statements, and the earlier ones that may have changed something or left warnings to show.
func leadingTo(scripts []script, wanted func(statement) bool) (cut []script) {
	for _, whole := range scripts {
		var kept script
		end := 0
		for i, s := range whole {
			isShown := i+1 < len(whole) && wanted(whole[i+1]) && showsWarnings.MatchString(whole[i+1].SQL)
			if wanted(s) {
				end = len(kept) + 1
			} else if s.Outcome == failed || s.Outcome == gaveRows && !isShown && !mayWriteAndGiveRows.MatchString(s.SQL) {
				continue
			}
			kept = append(kept, s)
		}
		if end > 0 {
			cut = append(cut, slices.Clip(kept[:end]))
		}
	}
	return cut
}
