package conformance

import (
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/stretchr/testify/assert"

	"github.com/tqdb/tqdb/sqlengine/internal/errcode"
)

// The harness is lenient in two ways, both toward what MySQL does. Each use is traced, and then put to MySQL.

// acceptDecimals lets a DECIMAL stand for an equal DOUBLE in a query with SUM or AVG.
func acceptDecimals(query string, want []sql.Row, columns []*sql.Column, schema sql.Schema, got []sql.Row) {
	if lower := strings.ToLower(query); !strings.Contains(lower, "sum") && !strings.Contains(lower, "avg") {
		return
	}
	var accepted []int
	for _, row := range got {
		for i, value := range row {
			isDouble := func(row sql.Row) bool { _, ok := row[min(i, len(row)-1)].(float64); return ok }
			if d, ok := value.(*apd.Decimal); ok && slices.ContainsFunc(want, isDouble) {
				row[i], _ = d.Float64()
				accepted = append(accepted, i)
			}
		}
	}
	for i, col := range columns {
		if i < len(schema) && types.IsDecimal(schema[i].Type) && col.Type == types.Float64 {
			col.Type, accepted = schema[i].Type, append(accepted, i)
		}
	}
	if slices.Sort(accepted); accepted != nil {
		trace(newCheck, check{Decimals: slices.Compact(accepted)})
	}
}

// acceptDuplicate returns the message of an error, or the wanted one if they differ only in how they word a duplicate key.
func acceptDuplicate(want string, err error) string {
	kind, _, isDuplicate := strings.Cut(want, " key given: ")
	if !isDuplicate || !strings.HasPrefix(err.Error(), kind+" key given: ") {
		return err.Error()
	}
	trace(newCheck, check{Duplicate: errcode.Of(err).Message})
	return want
}

// leniencies counts the uses that MySQL has confirmed, and those in a statement that it refuses.
type leniencies struct{ decimals, duplicates, refused int }

// confirm replays the statements with which the harness was lenient. Here a set-up may fail: if that
// matters, MySQL refuses the statement.
func (l *leniencies) confirm(t *testing.T, mysql replayer, scripts []script) {
	for _, statements := range leadingTo(scripts, func(s statement) bool { return s.check.wasLenient() }) {
		t.Run("lenient", func(t *testing.T) {
			mysql.replay(t, statements, func(s statement, a answer) {
				switch {
				case s.check.Duplicate != "":
					l.duplicates++
					if assert.NotNil(t, a.err, s.SQL) {
						assert.Equal(t, a.err.Message, s.check.Duplicate, s.SQL)
					}
				case s.check.Decimals != nil && a.err != nil:
					l.refused++
					t.Logf("MySQL refuses %s: %v", s.SQL, a.err)
				case s.check.Decimals != nil:
					l.decimals++
					for _, i := range s.check.Decimals {
						assert.Equal(t, "DECIMAL", a.types[i], "column %d of %s", i+1, s.SQL)
					}
				}
			})
		})
	}
}
