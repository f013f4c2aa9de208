package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// sqlOf blanks all but the blocks fenced as sql, so that an error has the page's line number.
func sqlOf(page string) (script string, blocks int) {
	var out strings.Builder
	inside := false
	for line := range strings.Lines(page) {
		switch fence := strings.TrimSpace(line); {
		case fence == "```sql":
			inside, line = true, "\n"
			blocks++
		case inside && fence == "```":
			inside, line = false, "\\g\n"
		case !inside:
			line = "\n"
		}
		out.WriteString(line)
	}
	return out.String(), blocks
}

// Each page has a process of its own, since its examples may set global variables.
func TestTheManualsSQL(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	total := 0
	for _, path := range append(pages, "../../README.md") {
		page, err := os.ReadFile(path)
		require.NoError(t, err)
		script, blocks := sqlOf(string(page))
		if total += blocks; blocks == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			var failure strings.Builder
			cmd := tqdb(t, "sql", "--data", t.TempDir())
			cmd.Stdin, cmd.Stderr = strings.NewReader(script), &failure
			require.NoError(t, cmd.Run(), &failure)
		})
	}
	require.Positive(t, total)
}
