package shell

import (
	"bufio"
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"
)

var formats = map[string]func(*bufio.Writer, []column) printer{
	"table": newTablePrinter,
	"csv":   newCSVPrinter,
	"json":  newJSONPrinter,
}

// write leaves errors to Flush.
func write(out *bufio.Writer, texts ...string) {
	for _, text := range texts {
		_, _ = out.WriteString(text)
	}
}

// csvPrinter writes NULL as nothing and the empty string as "", which encoding/csv cannot.
type csvPrinter struct {
	out *bufio.Writer
}

func newCSVPrinter(out *bufio.Writer, columns []column) printer {
	names := make([]sql.NullString, len(columns))
	for i, col := range columns {
		names[i] = sql.NullString{String: col.name, Valid: true}
	}
	p := csvPrinter{out}
	p.row(names)
	return p
}

func (p csvPrinter) row(values []sql.NullString) {
	for i, value := range values {
		if i > 0 {
			write(p.out, ",")
		}
		text := value.String
		if value.Valid && (text == "" || text[0] == '#' || text != strings.TrimSpace(text) || strings.ContainsAny(text, ",\"\r\n")) {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		write(p.out, text)
	}
	write(p.out, "\n")
}

func (csvPrinter) end() {}

// jsonPrinter writes an array of objects, one a line.
type jsonPrinter struct {
	out     *bufio.Writer
	columns []column
	keys    []string
	started bool
}

func newJSONPrinter(out *bufio.Writer, columns []column) printer {
	p := &jsonPrinter{out: out, columns: columns}
	// Most readers would keep only one of two values with the same key.
	taken := map[string]bool{}
	for _, col := range columns {
		key := col.name
		for n := 2; taken[key]; n++ {
			key = fmt.Sprint(col.name, "_", n)
		}
		taken[key] = true
		p.keys = append(p.keys, jsonString(key))
	}
	write(out, "[")
	return p
}

func (p *jsonPrinter) row(values []sql.NullString) {
	if p.started {
		write(p.out, ",\n ")
	}
	p.started = true
	separator := "{"
	for i, value := range values {
		text, col := value.String, p.columns[i]
		if !value.Valid {
			text = "null"
		} else if bare := (col.number || col.json) && json.Valid([]byte(text)); !bare {
			text = jsonString(text)
		}
		write(p.out, separator, p.keys[i], ":", text)
		separator = ","
	}
	write(p.out, "}")
}

func (p *jsonPrinter) end() { write(p.out, "]\n") }

func jsonString(text string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // Every string has an encoding.
	return strings.TrimSuffix(quoted.String(), "\n")
}
