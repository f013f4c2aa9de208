package limit

import (
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
)

// maxNesting is the most depth of a geometry.
const maxNesting = 100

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
		return documentBytes(value.Val)
	case types.GeometryValue:
		return int64(len(value.Serialize()))
	}
	return 0
}

// documentBytes is for a JSON value that go-mysql-server has made.
func documentBytes(value any) int64 {
	bytes := int64(2)
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			bytes += documentBytes(element)
		}
	case map[string]any:
		for key, element := range value {
			bytes += int64(len(key)) + documentBytes(element)
		}
	default:
		bytes += valueBytes(value)
	}
	return bytes
}
