package conformance

import (
	"flag"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

const skipsFile = "testdata/enginetest-skips.txt"

var logDir = flag.String("logs", "", "save each suite's output in this `directory`")

// tally counts cases. Upstream skips those that its own engine fails.
type tally struct {
	passed, skippedUpstream int
	failed                  []string
}

var verdict = regexp.MustCompile(`(?m)^( *)--- (PASS|FAIL|SKIP): TestOneSuite(\S*) \(`)

// count reads verbose test output. A case is a test with none below it, or one that fails by itself.
func count(suite, output string) (sum tally) {
	lines := slices.DeleteFunc(verdict.FindAllStringSubmatch(output, -1), func(line []string) bool { return asWrittenSuffix.MatchString(line[3]) })
	for i, line := range lines {
		below := lines[i+1:]
		if end := slices.IndexFunc(below, func(next []string) bool { return len(next[1]) <= len(line[1]) }); end >= 0 {
			below = below[:end]
		}
		switch {
		case line[2] == "FAIL" && !slices.ContainsFunc(below, func(next []string) bool { return next[2] == "FAIL" }):
			sum.failed = append(sum.failed, shorten(suite+line[3]))
		case line[2] == "PASS" && len(below) == 0:
			sum.passed++
		case line[2] == "SKIP" && len(below) == 0:
			sum.skippedUpstream++
		}
	}
	return sum
}

// shorten keeps the start and the end of a name, which may hold a whole query.
func shorten(name string) string {
	name = strings.NewReplacer("_", " ", `\t`, " ").Replace(name)
	letters := []rune(strings.Join(strings.Fields(name), " "))
	if len(letters) <= 160 {
		return string(letters)
	}
	return string(letters[:110]) + "..." + string(letters[len(letters)-47:])
}

// isCase reports whether a line of a list is neither blank nor a reason.
func isCase(line string) bool { return line != "" && line[0] != '#' }

// casesOf returns the names in a list that belong to a suite.
func casesOf(suite string, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name != suite && !strings.HasPrefix(name, suite+"/") })
}

// runSuite runs a suite in a process of its own, and returns its output.
func runSuite(t *testing.T, suite, dir string) string {
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, "-test.run=^TestOneSuite$", "-test.v", "-test.timeout=5m")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), suiteVariable+"="+suite, "TZ=UTC")
	output, err := cmd.CombinedOutput()
	if *logDir != "" {
		require.NoError(t, os.WriteFile(filepath.Join(*logDir, suite+".log"), output, 0o600))
	}
	require.Contains(t, []int{0, 1}, cmd.ProcessState.ExitCode(), "the suite crashed: %v", err)
	return string(output)
}

// TestEnginetest runs every case as written, and requires that exactly the skipped and the held ones fail.
// Then it puts the held ones to tqdb and to MySQL. For one suite, give -run 'TestEnginetest//^NAME$'.
func TestEnginetest(t *testing.T) {
	// LOAD DATA's files are beside the suites.
	found, err := exec.Command("go", "list", "-f", "{{.Dir}}", "github.com/dolthub/go-mysql-server/enginetest").Output()
	require.NoError(t, err)
	dir := strings.TrimSpace(string(found))
	listed := slices.DeleteFunc(strings.Split(read(t, skipsFile), "\n"), func(line string) bool { return !isCase(line) })
	listed = slices.AppendSeq(listed, maps.Keys(held))
	for _, name := range listed {
		suite, _, _ := strings.Cut(name, "/")
		require.NotNil(t, suites[suite], "no suite has %s", name)
	}

	var mu sync.Mutex
	var total tally
	scripts := map[string][]script{}
	t.Run("suite", func(t *testing.T) {
		eachSuite(t, suites, func(t *testing.T, suite string) {
			t.Parallel()
			output := runSuite(t, suite, dir)
			sum, traced := count(suite, output), readTrace(t, suite, output)
			require.Positive(t, sum.passed+len(sum.failed))
			assert.ElementsMatch(t, casesOf(suite, listed), sum.failed, "A is listed in %s or %s, and B fails; -logs shows why", skipsFile, heldFile)
			mu.Lock()
			defer mu.Unlock()
			scripts[suite] = leadingTo(traced, func(s statement) bool { return s.isAtIssue() || s.check.wasLenient() })
			total = tally{total.passed + sum.passed, total.skippedUpstream + sum.skippedUpstream, append(total.failed, sum.failed...)}
		})
	})
	t.Run("mysql", func(t *testing.T) { checkOnMySQL(t, dir, scripts) })
	t.Run("tqdb", func(t *testing.T) {
		tqdb := replayer{testdb.Serve(t, sqlengine.Config{SecureFilePriv: dir}), dir}
		eachSuite(t, scripts, func(t *testing.T, suite string) { checkHeld(t, suite, tqdb.answersTo(t, scripts[suite])) })
	})

	all := total.passed + len(total.failed)
	skipped := len(slices.DeleteFunc(total.failed, isHeld))
	share := func(cases int) float64 { return 100 * float64(cases) / float64(all) }
	t.Logf("%d suites: %d of %d cases pass (%.2f%%), %d as written (%.2f%%). We skip %d, and upstream %d more.",
		len(scripts), all-skipped, all, share(all-skipped), total.passed, share(total.passed), skipped, total.skippedUpstream)
	if len(scripts) == len(suites) {
		require.GreaterOrEqual(t, share(all-skipped), 99.0)
	}
}

// eachSuite runs a subtest for each key of a map.
func eachSuite[V any](t *testing.T, bySuite map[string]V, test func(t *testing.T, suite string)) {
	for _, suite := range slices.Sorted(maps.Keys(bySuite)) {
		t.Run(suite, func(t *testing.T) { test(t, suite) })
	}
}

// checkOnMySQL checks what the held cases and the harness's leniencies claim about MySQL.
func checkOnMySQL(t *testing.T, dir string, scripts map[string][]script) {
	mysql := replayer{testdb.MySQL(t, append(mysqlOptions, "--secure-file-priv="+dir)...), dir}
	var lenient leniencies
	fresh := answers{}
	eachSuite(t, scripts, func(t *testing.T, suite string) {
		got := mysql.answersTo(t, scripts[suite])
		if *update {
			maps.Copy(fresh, got)
			maps.Copy(held, got)
		}
		checkHeld(t, suite, got)
		lenient.confirm(t, mysql, scripts[suite])
	})
	if *update {
		fresh.write(t)
	}
	t.Logf("MySQL has the types of %d results, the numbers of %d errors, and the wording of %d warnings and %d duplicate keys. It refuses %d statements.",
		lenient.types, lenient.errors, lenient.warnings, lenient.duplicates, lenient.refused)
}
