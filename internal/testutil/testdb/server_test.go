package testdb

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// `make test` ends by showing why this is skipped, if it is.
func TestMySQLIsTheReference(t *testing.T) {
	s := MySQL(t).Dial(t, "root")
	require.Regexp(t, `^8\.4\.\S+ utf8mb4_0900_ai_ci 127\.0\.0\.1$`, s.Text("SELECT VERSION(), @@collation_database, @@bind_address"))
}
