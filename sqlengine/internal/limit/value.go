package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
)

// maxNesting is the most depth of a JSON document, as in MySQL, and of a geometry.
const maxNesting = 100

func rowBytes(row sql.Row) int64 {
	const perRow, perValue = 48, 24
	bytes := perRow + perValue*int64(len(row))
	for _, value := range row {
		bytes += valueBytes(value)
	}
	return bytes
}

// valueBytes is 0 for the values of fixed size.
func valueBytes(value any) int64 {
	switch value := value.(type) {
	case string:
		return int64(len(value))
	case []byte:
		return int64(len(value))
	case *expr.Doc:
		return value.Size()
	case types.JSONDocument:
		return shapeOf(value.Val).bytes
	case types.GeometryValue:
		return int64(len(value.Serialize()))
	}
	return 0
}

// jsonShape is the size of a document. levels is the sum of its values' depths.
type jsonShape struct {
	bytes, levels, depth int64
}

func shapeOf(document any) (shape jsonShape) {
	shape.add(document, 1)
	return shape
}

func (s *jsonShape) add(value any, depth int64) {
	s.bytes, s.levels, s.depth = s.bytes+2, s.levels+depth, max(s.depth, depth)
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			s.add(element, depth+1)
		}
	case map[string]any:
		for key, element := range value {
			s.bytes += int64(len(key))
			s.add(element, depth+1)
		}
	default:
		s.bytes += valueBytes(value)
	}
}
