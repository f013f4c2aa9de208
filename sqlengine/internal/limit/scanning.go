package limit

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// scanners are the functions, other than the growers, that are slow on a long value.
var scanners = strings.Fields(`char_length character_length compress crc32 find_in_set from_base64 json_contains json_depth json_extract
	json_keys json_length json_overlaps json_remove json_search json_valid lcase left lower md5 mid reverse right sha sha1 sha2
	soundex substring_index ucase uncompress unhex upper`)

func isScanner(name string) bool { return slices.Contains(scanners, name) }

// scanning looks for cancellation after a call, so that one call is all that KILL waits for.
type scanning struct {
	sql.Expression
	name string
}

func (s *scanning) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	call, err := s.Expression.WithChildren(ctx, children...)
	return &scanning{call, s.name}, err
}

func (s *scanning) FunctionName() string { return s.name }
func (s *scanning) Operator() string     { return s.name }
func (s *scanning) Description() string  { return s.name }

func (s *scanning) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, s.Expression)
}

func (s *scanning) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := s.Expression.Eval(ctx, row)
	if err != nil {
		return nil, err
	}
	return value, ctx.Err()
}
