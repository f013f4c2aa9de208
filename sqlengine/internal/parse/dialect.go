package parse

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/tqdb/tqdb/internal/keyword"
)

// versionID is the server's version as executable comments write it.
const versionID = 80031

// respeller rewrites the SQL that vitess misreads or rejects into SQL that it reads as
// MySQL would. Its output is its own fixed point, since the rest of a multi-statement comes again.
type respeller struct {
	text string
	out  []byte
	// copied is how much of text is accounted for in out.
	copied int
	// recent is the last three words or marks, the latest first. first is the statement's
	// first word, or TABLE or INDEX where one is created or dropped.
	recent [3]string
	first  string
	// inComment is set within an executable comment, and inWith within CREATE TABLE ... AS WITH.
	inComment, inWith bool
	// depth counts the open parentheses. closeAt has the depths at which we owe one more.
	depth   int
	closeAt []int
	// substrings has the depths of the arguments of the open calls to SUBSTRING.
	substrings []int
	// inAdd is set within ALTER TABLE ... ADD (...).
	inAdd bool
	// inQuery is set once a query has begun. queryAt is where out has a parenthesis that opens it, or 0.
	inQuery bool
	queryAt int
}

// Respell rewrites a text so that vitess reads it as MySQL would.
func Respell(text string, ansiQuotes bool) string {
	r := respeller{text: text}
	for at := 0; at <= len(text); at++ {
		at = r.statement(at, ansiQuotes)
	}
	if r.out == nil {
		return text
	}
	return string(r.out) + text[r.copied:]
}

// CutStatement cuts a text at its first semicolon outside strings and comments.
func CutStatement(text string, ansiQuotes bool) (first, rest string, ok bool) {
	r := respeller{text: text}
	if end := r.statement(0, ansiQuotes); end < len(text) && !r.inComment {
		return text[:end], text[end+1:], true
	}
	return "", "", false
}

// statement goes on to the next semicolon or the end of the text, and returns where that is.
func (r *respeller) statement(at int, ansiQuotes bool) (end int) {
	text := r.text
	for at < len(text) && text[at] != ';' {
		c, rest := text[at], text[at:]
		switch {
		case keyword.IsWordByte(c):
			at = r.word(at)
		case c == '\'', c == '"', c == '`':
			at = r.quoted(at, c == '\'' || (c == '"' && !ansiQuotes))
			r.note("'")
		case c == '#', strings.HasPrefix(rest, "--") && (len(rest) == 2 || rest[2] <= ' '):
			line, _, _ := strings.Cut(rest, "\n")
			at += len(line)
		case strings.HasPrefix(rest, "/*"):
			at = r.comment(at)
		case r.inComment && strings.HasPrefix(rest, "*/"):
			at, r.inComment = r.replace(at, at+2, "  "), false
		default:
			r.mark(at)
			if at++; c > ' ' {
				r.note(rest[:1])
			}
		}
	}
	end = min(at, len(text))
	r.endStatement(end)
	return end
}

func (r *respeller) note(token string) { r.recent = [3]string{token, r.recent[0], r.recent[1]} }

// replace returns end.
func (r *respeller) replace(start, end int, with string) int {
	r.out, r.copied = append(append(r.out, r.text[r.copied:start]...), with...), end
	return end
}

func (r *respeller) endStatement(at int) {
	if r.inWith {
		r.replace(at, at, "\n) AS `with`")
	}
	r.first, r.inWith, r.inQuery, r.queryAt, r.depth, r.substrings = "", false, false, 0, 0, nil
}

// quoted keeps the backslash of \% and \_ in a string, which vitess drops.
func (r *respeller) quoted(start int, isString bool) (end int) {
	for end = start + 1; end < len(r.text) && r.text[end] != r.text[start]; end++ {
		if isString && r.text[end] == '\\' {
			if end++; end < len(r.text) && (r.text[end] == '%' || r.text[end] == '_') {
				r.replace(end, end, `\`)
			}
		}
	}
	return end + 1
}

var executable = regexp.MustCompile(`^/\*(M?)!(\d{6}\b|\d{5})?`)

// comment removes the comments meant for MariaDB or a later MySQL, which vitess would run.
// It opens the others, so that no mark of theirs ends up in a stored definition.
func (r *respeller) comment(start int) (end int) {
	length := strings.Index(r.text[start+2:], "*/")
	if length < 0 {
		return len(r.text)
	}
	end = start + length + len("/**/")
	parts := executable.FindStringSubmatch(r.text[start:end])
	if parts == nil {
		return end
	}
	if version, _ := strconv.Atoi(parts[2]); parts[1] != "" || version > versionID {
		return r.replace(start, end, "/**/")
	}
	r.inComment = true
	return r.replace(start, start+len(parts[0]), strings.Repeat(" ", len(parts[0])))
}

// mariaDBCollations are the nearest of ours to its defaults.
var mariaDBCollations = map[string]string{
	"utf8mb4_uca1400_ai_ci": "utf8mb4_0900_ai_ci",
	"utf8mb4_uca1400_as_ci": "utf8mb4_0900_as_ci",
	"utf8mb4_uca1400_as_cs": "utf8mb4_0900_as_cs",
	"utf8mb3_uca1400_ai_ci": "utf8mb3_unicode_520_ci",
}

func (r *respeller) word(start int) (end int) {
	for end = start; end < len(r.text) && keyword.IsWordByte(r.text[end]); {
		end++
	}
	defer r.note(r.text[start:end])
	if isWord(r.first, "LOAD") {
		return r.loadWord(start, end)
	} else if r.first == "" {
		return r.firstWord(start, end)
	}
	return r.laterWord(start, end)
}
