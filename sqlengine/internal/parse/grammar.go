package parse

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
)

// isWord reports whether a word is among some, which are in upper case.
func isWord(word string, choices ...string) bool {
	for _, choice := range choices {
		if strings.EqualFold(word, choice) {
			return true
		}
	}
	return false
}

// NamesCollation is the variable that the COLLATE of SET NAMES is made to set, since vitess drops
// that clause. Its spelling tells it from a client's own assignment.
const NamesCollation = "collation_CONNECTION"

const namePattern = "(?:[\\w$]+|`[^`]+`)"

var (
	opensQuery   = regexp.MustCompile(`(?i)^\s*\([\s(]*(SELECT|WITH)\b`)
	definesView  = regexp.MustCompile(`(?i)^\s+(VIEW\s|ALGORITHM\s*=|SQL\s+SECURITY\s)`)
	indexOption  = regexp.MustCompile(`(?i)^\s*=?\s*(DEFAULT|INPLACE|COPY|NONE|SHARED|EXCLUSIVE)\b`)
	startsDelete = regexp.MustCompile(`(?i)^\s+(FROM|IGNORE)\b`)
	aliasedTable = regexp.MustCompile(`(?i)^\s+FROM\s+(?:` + namePattern + `\.)?` + namePattern + `\s+(?:AS\s+)?(` + namePattern + `)(?:\s+WHERE\b|\s*(?:;|$))`)
	hintScope    = regexp.MustCompile(`(?i)^\s+(JOIN|(ORDER|GROUP)\s+BY)\b`)
	charsetName  = regexp.MustCompile(`(?i)^(@@)?(character_set|collation)_\w+$`)
	lengthInType = regexp.MustCompile(`^\s*\(\s*(\d{1,10})\s*\)`)
)

// firstWord respells the first word of a statement, and returns where to go on.
func (r *respeller) firstWord(start, end int) int {
	switch r.first = r.text[start:end]; {
	case isWord(r.first, "ALTER") && definesView.MatchString(r.text[end:]):
		r.replace(start, end, "CREATE OR REPLACE")
	case isWord(r.first, "DELETE"):
		if table := aliasedTable.FindStringSubmatch(r.text[end:]); table != nil && !isWord(table[1], "WHERE", "USING") {
			r.replace(end, end, " "+table[1])
		}
	case isWord(r.first, "OPTIMIZE"):
		r.replace(start, end, "ANALYZE")
	case isWord(r.first, "DO"):
		r.replace(start, end, "SET @`result of DO` =")
	}
	return end
}

// laterWord does the same for any other word.
func (r *respeller) laterWord(start, end int) int {
	word, rest, last := r.text[start:end], r.text[end:], r.recent[0]
	defines := isWord(r.first, "TABLE", "ALTER")
	switch {
	case strings.ContainsFunc(word, func(c rune) bool { return c >= utf8.RuneSelf }):
		// vitess takes only ASCII in a name without quotes.
		name := strings.TrimLeft(word, "@")
		r.replace(end-len(name), end, "`"+name+"`")
	case mariaDBCollations[word] != "":
		r.replace(start, end, mariaDBCollations[word])
	case isWord(word, "COLLATE") && isWord(r.recent[1], "NAMES") && isWord(r.recent[2], "SET"):
		r.replace(start, end, ", "+NamesCollation+" =")
	case isWord(word, "BINARY") && last == "=" && isWord(r.first, "SET") && charsetName.MatchString(r.recent[1]):
		r.replace(start, end, "'binary'")
	case isWord(word, "TABLE", "INDEX") && isWord(r.first, "CREATE", "DROP") && (isWord(last, r.first) || isWord(r.recent[1], r.first)):
		r.first = word
	case isWord(word, "YEAR") && strings.HasPrefix(rest, "(4)") && defines:
		return r.replace(end, end+len("(4)"), " ")
	case isWord(word, "BLOB") && defines && lengthInType.MatchString(rest):
		length := lengthInType.FindStringSubmatch(rest)
		return r.replace(start, end+len(length[0]), blobFor(length[1])+" ")
	case isWord(word, "WITH") && isWord(r.first, "TABLE") && isWord(last, "AS") && !r.inWith:
		r.replace(start, start, "SELECT * FROM (")
		r.inWith, r.inQuery = true, true
	case isWord(word, "FROM", "FOR") && len(r.substrings) > 0 && r.substrings[len(r.substrings)-1] == r.depth:
		r.replace(start, end, ",")
	case isWord(word, "SELECT"):
		r.inQuery = true
	case isWord(word, "AS") && defines && (r.depth == 1 || r.depth == 0 && isWord(r.first, "ALTER")) && opensExpression(rest):
		r.replace(end, end, enclosed)
		r.closeAt = append(r.closeAt, r.depth)
	case isWord(word, "CHARSET") && isWord(r.first, "ALTER") && r.depth == 0 && (isWord(last, "DEFAULT") || strings.HasPrefix(strings.TrimSpace(rest), "=")):
		r.replace(start, end, "CHARACTER SET")
	case isWord(word, "ALGORITHM", "LOCK") && isWord(r.first, "INDEX") && r.depth == 0 && indexOption.MatchString(rest):
		return r.replace(start, end+len(indexOption.FindString(rest)), "")
	case isWord(word, "LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED") && isWord(last, "INSERT", "REPLACE", "UPDATE", "DELETE", "SELECT"),
		isWord(word, "QUICK") && isWord(last, "DELETE", "LOW_PRIORITY") && startsDelete.MatchString(rest),
		isWord(word, "N") && strings.HasPrefix(rest, "'"):
		r.replace(start, end, "")
	case isWord(word, "FOR") && isWord(last, "INDEX", "KEY") && hintScope.MatchString(rest):
		return r.replace(start, end+len(hintScope.FindString(rest)), "")
	case isWord(word, "UNKNOWN") && (isWord(last, "IS") || isWord(last, "NOT") && isWord(r.recent[1], "IS")):
		r.replace(start, end, "NULL")
	case isWord(word, "PRIMARY") && isWord(last, "(", ",") && !defines && !isWord(r.first, "CREATE") && strings.IndexAny(strings.TrimSpace(rest), ",)") == 0:
		r.replace(start, end, "`PRIMARY`")
	case isWord(word, "DATE", "TIME", "TIMESTAMP") && !isWord(last, ".", "DEFAULT"):
		return r.timeLiteral(start, end)
	case isWord(word, "ALL", "ANY", "SOME") && isWord(last, "=", "<", ">") && opensQuery.MatchString(rest):
		r.quantifier(start, end)
	}
	return end
}

// enclosed opens one more pair of parentheses around a generated column, without which vitess takes no comparison there.
const enclosed = " (/**/"

func opensExpression(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(text), "(") && !strings.HasPrefix(text, enclosed) && !opensQuery.MatchString(text)
}

func blobFor(length string) string {
	switch n, _ := strconv.ParseUint(length, 10, 64); {
	case n < 1<<8:
		return "TINYBLOB"
	case n < 1<<16:
		return "BLOB"
	case n < 1<<24:
		return "MEDIUMBLOB"
	default:
		return "LONGBLOB"
	}
}

// mark follows the parentheses. It makes an ADD of each column in ADD (a INT, b INT), and drops
// those around the whole query of a CREATE TABLE.
func (r *respeller) mark(at int) {
	switch r.text[at] {
	case '(':
		if r.depth == 0 && isWord(r.first, "ALTER") && (isWord(r.recent[0], "ADD") || isWord(r.recent[0], "COLUMN") && isWord(r.recent[1], "ADD")) {
			r.inAdd = true
			r.replace(at, at+1, " ")
		} else if r.depth == 0 && isWord(r.first, "TABLE") && !r.inQuery && opensQuery.MatchString(r.text[at:]) {
			r.replace(at, at+1, "(")
			r.queryAt = len(r.out) - 1
		}
		if r.depth++; isWord(r.recent[0], "SUBSTRING", "SUBSTR") {
			r.substrings = append(r.substrings, r.depth)
		}
	case ',':
		if r.inAdd && r.depth == 1 {
			r.replace(at, at+1, ", ADD ")
		}
	case ')':
		r.substrings = slices.DeleteFunc(r.substrings, func(depth int) bool { return depth >= r.depth })
		if r.depth--; r.inAdd && r.depth == 0 {
			r.inAdd = false
			r.replace(at, at+1, " ")
		} else if r.queryAt > 0 && r.depth == 0 {
			if rest := strings.TrimSpace(r.text[at+1:]); rest == "" || rest[0] == ';' {
				r.out[r.queryAt] = ' '
				r.replace(at, at+1, " ")
			}
			r.queryAt = 0
		} else if last := len(r.closeAt) - 1; last >= 0 && r.closeAt[last] == r.depth {
			r.closeAt = r.closeAt[:last]
			r.replace(at, at, ")")
		}
	}
}

// unsupported finds what MySQL has and vitess's grammar lacks.
var unsupported = regexp.MustCompile(`(?i)\bWITH\s+ROLLUP\b|:=|^\s*(?:CREATE|DROP|ALTER)\s+(?:DEFINER\s*=\s*\S+\s+)?FUNCTION\b|` +
	`^\s*(?:XA|HANDLER|INSTALL|(?:CHECK|CHECKSUM|REPAIR)\s+TABLE)\b|\bSOUNDS\s+LIKE\b`)

// ExplainFailure names the feature, if a syntax error comes from one that is left out.
func ExplainFailure(text string, err error) error {
	// The search takes a second for every few MiB.
	if err == nil || len(text) > 1<<20 {
		return err
	}
	switch feature := strings.ToUpper(strings.TrimSpace(unsupported.FindString(text))); {
	case feature == "":
		return err
	case feature == ":=":
		return sql.ErrUnsupportedFeature.New("assignment with := in an expression")
	case strings.HasSuffix(feature, "FUNCTION"):
		return sql.ErrUnsupportedFeature.New("stored functions")
	default:
		return sql.ErrUnsupportedFeature.New(feature)
	}
}
