package compile

import (
	"testing"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

func BenchmarkParse(b *testing.B) {
	parser := newParser()
	for name, text := range map[string]string{
		"point":  "SELECT c FROM sbtest1 WHERE id = 4711",
		"update": "UPDATE sbtest1 SET k = k + 1 WHERE id = 4711",
		"insert": "INSERT INTO sbtest1 (id, k, c, pad) VALUES (1, 2, '68487932199-96439406143', '22195207048')",
		"join":   "SELECT a.id, SUM(b.n * 2) FROM a JOIN b ON b.a = a.id WHERE a.name LIKE 'x%' GROUP BY a.id ORDER BY 2 DESC LIMIT 10",
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, _, _, err := parser.ParseWithOptions(b.Context(), text, ';', true, ast.ParserOptions{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
