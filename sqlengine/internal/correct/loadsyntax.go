package correct

import (
	"encoding/hex"
	"regexp"
	"strings"
)

// fixedWidth stands for the empty field terminator, which the planner would take for a tab.
const fixedWidth = "(fixed width)"

const (
	stringPattern    = `'(?:[^'\\]|\\.|'')*'|"(?:[^"\\]|\\.|"")*"`
	separatorPattern = `\s*(?:OPTIONALLY\s+)?(TERMINATED|ENCLOSED|ESCAPED|STARTING)\s+BY\s*(` + stringPattern + `|0x[0-9a-f]+|x'[0-9a-f]+')`
)

var (
	// loadStart matches from after LOAD to where the FIELDS and LINES clauses would start.
	loadStart = regexp.MustCompile(`(?is)^\s+DATA\s+((?:LOW_PRIORITY|CONCURRENT)\s)?\s*(?:LOCAL\s+)?INFILE\s*(?:` + stringPattern +
		`)[\w\s]*?\bTABLE\s*(?:\x60[^\x60]*\x60|[^\s\x60;(])+(?:\s+(?:CHARACTER\s+SET|CHARSET)\s+['"]?\w+['"]?)?`)
	loadClause    = regexp.MustCompile(`(?is)^\s*(FIELDS|COLUMNS|LINES)\b((?:` + separatorPattern + `)+)`)
	loadSeparator = regexp.MustCompile(`(?is)` + separatorPattern)
	sqlEscaper    = strings.NewReplacer(`\`, `\\`, `'`, `''`, "\x00", `\0`)
)

// load takes the text after LOAD, and returns how far it has read. vitess has no LOW_PRIORITY,
// and takes separators only as quoted strings and in one order.
func (r *respeller) load(start int) (end int) {
	head := loadStart.FindStringSubmatchIndex(r.text[start:])
	if head == nil {
		return start
	}
	if head[2] >= 0 {
		r.replace(start+head[2], start+head[3], "")
	}
	for end = start + head[1]; ; {
		clause := loadClause.FindStringSubmatch(r.text[end:])
		if clause == nil {
			return end
		}
		end = r.replace(end, end+len(clause[0]), " "+clause[1]+separators(clause[1], clause[2]))
	}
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
		literals["TERMINATED"] = "'" + fixedWidth + "'"
	}
	for _, option := range []string{"STARTING", "TERMINATED", "ENCLOSED", "ESCAPED"} {
		if literal, ok := literals[option]; ok {
			ordered += " " + option + " BY " + literal
		}
	}
	return ordered + " "
}
