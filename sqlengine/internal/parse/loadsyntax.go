package parse

import (
	"encoding/hex"
	"regexp"
	"strings"
)

// FixedWidth stands for the empty field terminator, which the planner would take for a tab.
const FixedWidth = "(fixed width)"

const (
	stringPattern    = `'(?:[^'\\]|\\.|'')*'|"(?:[^"\\]|\\.|"")*"`
	separatorPattern = `\s*(?:OPTIONALLY\s+)?(TERMINATED|ENCLOSED|ESCAPED|STARTING)\s+BY\s*(` + stringPattern + `|0x[0-9a-f]+|x'[0-9a-f]+')`
)

var (
	loadClause    = regexp.MustCompile(`(?is)^(FIELDS|COLUMNS|LINES)\b((?:` + separatorPattern + `)+)`)
	loadSeparator = regexp.MustCompile(`(?is)` + separatorPattern)
	sqlEscaper    = strings.NewReplacer(`\`, `\\`, `'`, `''`, "\x00", `\0`)
)

// loadWord takes a later word of LOAD DATA, and returns how far it has read. vitess has no
// LOW_PRIORITY, and takes separators only as quoted strings and in one order.
func (r *respeller) loadWord(start, end int) int {
	if isWord(r.text[start:end], "LOW_PRIORITY", "CONCURRENT") && isWord(r.recent[0], "DATA") {
		return r.replace(start, end, "")
	}
	if clause := loadClause.FindStringSubmatch(r.text[start:]); clause != nil {
		return r.replace(start, start+len(clause[0]), clause[1]+separators(clause[1], clause[2]))
	}
	return r.laterWord(start, end)
}

func separators(clause, text string) (ordered string) {
	literals := map[string]string{}
	for _, option := range loadSeparator.FindAllStringSubmatch(text, -1) {
		literal := option[2]
		if literal[0] != '\'' && literal[0] != '"' {
			digits := strings.Trim(literal[2:], "'")
			bytes, _ := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits) // The pattern has checked them.
			literal = "'" + sqlEscaper.Replace(string(bytes)) + "'"
		}
		literals[strings.ToUpper(option[1])] = literal
	}
	if len(literals["TERMINATED"]) == len("''") && !strings.EqualFold(clause, "LINES") {
		literals["TERMINATED"] = "'" + FixedWidth + "'"
	}
	for _, option := range []string{"STARTING", "TERMINATED", "ENCLOSED", "ESCAPED"} {
		if literal, ok := literals[option]; ok {
			ordered += " " + option + " BY " + literal
		}
	}
	return ordered + " "
}
