package sqllogictest

import (
	"fmt"
	"slices"
	"strings"
)

// engineName is what skipif and onlyif call us.
const engineName = "mysql"

// record is a statement or a query.
type record struct {
	line int
	sql  string
	// fails is set for "statement error".
	fails bool
	// types has a letter for each column of a query, and is empty for a statement.
	types       string
	sort, label string
	want        []string
}

// parse returns the records that apply to MySQL, up to any halt.
func parse(text string) ([]record, error) {
	var records []record
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	skip := false
	for i := 0; i < len(lines); i++ {
		header, _, _ := strings.Cut(lines[i], "#")
		words := append(strings.Fields(header), "", "", "", "")
		r := record{line: i + 1}
		switch words[0] {
		case "", "hash-threshold":
			continue
		case "skipif", "onlyif":
			skip = skip || (words[1] == engineName) == (words[0] == "skipif")
			continue
		case "halt":
			if !skip {
				return records, nil
			}
			skip = false
			continue
		case "statement":
			r.fails = words[1] == "error"
		case "query":
			r.types, r.sort, r.label = words[1], words[2], words[3]
		}
		if r.types == "" && (words[0] != "statement" || (words[1] != "ok" && !r.fails)) {
			return nil, fmt.Errorf("line %d: %q starts no record", i+1, lines[i])
		}
		body := lines[i+1:]
		if end := slices.IndexFunc(body, func(line string) bool { return strings.TrimSpace(line) == "" }); end >= 0 {
			body = body[:end]
		}
		i += len(body)
		if separator := slices.Index(body, "----"); separator >= 0 {
			body, r.want = body[:separator], body[separator+1:]
		}
		if r.sql = strings.Join(body, "\n"); !skip {
			records = append(records, r)
		}
		skip = false
	}
	return records, nil
}
