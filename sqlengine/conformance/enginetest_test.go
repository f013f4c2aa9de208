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
)

const skipsFile = "testdata/enginetest-skips.txt"

var logDir = flag.String("logs", "", "save each suite's output in this `directory`")

// tally counts cases. Upstream skips those that its own engine fails.
type tally struct {
	passed, skippedUpstream int
	failed                  []string
}

var outcome = regexp.MustCompile(`(?m)^( *)--- (PASS|FAIL|SKIP): TestOneSuite(\S*) \(`)

// count reads verbose test output. A case is a test with none below it, or one that fails by itself.
func count(suite, output string) (sum tally) {
	lines := outcome.FindAllStringSubmatch(output, -1)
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

// listed returns the lines of a file that are neither blank nor a reason.
func listed(t *testing.T, path string) []string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool { return line == "" || line[0] == '#' })
}

// TestEnginetest runs the skipped cases too, so that the list stays exact.
func TestEnginetest(t *testing.T) {
	self, err := os.Executable()
	require.NoError(t, err)
	// LOAD DATA's files are beside the suites.
	dir, err := exec.Command("go", "list", "-f", "{{.Dir}}", "github.com/dolthub/go-mysql-server/enginetest").Output()
	require.NoError(t, err)
	skips := listed(t, skipsFile)
	var mu sync.Mutex
	var total tally
	ran := 0
	t.Run("suite", func(t *testing.T) {
		for _, suite := range slices.Sorted(maps.Keys(suites)) {
			t.Run(suite, func(t *testing.T) {
				t.Parallel()
				cmd := exec.CommandContext(t.Context(), self, "-test.run=^TestOneSuite$", "-test.v", "-test.timeout=5m")
				cmd.Dir, cmd.Env = strings.TrimSpace(string(dir)), append(os.Environ(), suiteVariable+"="+suite, "TZ=UTC")
				output, err := cmd.CombinedOutput()
				sum := count(suite, string(output))
				if *logDir != "" {
					require.NoError(t, os.WriteFile(filepath.Join(*logDir, suite+".log"), output, 0o600))
					require.NoError(t, os.WriteFile(filepath.Join(*logDir, suite+".failed"), []byte(strings.Join(append(sum.failed, ""), "\n")), 0o600))
				}
				require.Contains(t, []int{0, 1}, cmd.ProcessState.ExitCode(), "the suite crashed: %v", err)
				require.Positive(t, sum.passed+len(sum.failed))
				want := slices.DeleteFunc(slices.Clone(skips), func(name string) bool { return name != suite && !strings.HasPrefix(name, suite+"/") })
				assert.ElementsMatch(t, want, sum.failed, "A is listed in %s, and B fails; -logs shows why", skipsFile)
				mu.Lock()
				defer mu.Unlock()
				ran++
				total = tally{total.passed + sum.passed, total.skippedUpstream + sum.skippedUpstream, append(total.failed, sum.failed...)}
			})
		}
	})
	share := 100 * float64(total.passed) / float64(total.passed+len(total.failed))
	t.Logf("%d suites: %d cases pass (%.2f%%), %d are on our list, and upstream skips %d", ran, total.passed, share, len(total.failed), total.skippedUpstream)
	if ran == len(suites) {
		require.GreaterOrEqual(t, share, 99.0)
	}
}
