package compile_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

func TestATriggersInsertFiresTheTriggersOfAnotherDatabase(t *testing.T) {
	for _, body := range []string{
		"INSERT INTO other.middle (n) VALUES (NEW.n)",
		"BEGIN INSERT INTO other.middle (n) VALUES (NEW.n); END",
		"BEGIN BEGIN INSERT INTO other.middle (n) SELECT NEW.n; END; END",
	} {
		s := testdb.New(t)
		s.Exec("CREATE TABLE origin (n INT)", "CREATE DATABASE other",
			"CREATE TABLE other.middle (n INT, g INT AS (n + later) STORED, later INT DEFAULT 10)", "CREATE TABLE other.log (g INT)",
			"CREATE TRIGGER forward AFTER INSERT ON origin FOR EACH ROW "+body)
		home := s.Text("SELECT DATABASE()")
		s.Exec("USE other", "CREATE TRIGGER note AFTER INSERT ON middle FOR EACH ROW INSERT INTO log VALUES (NEW.g)",
			"USE "+home, "INSERT INTO origin VALUES (1)")
		assert.Equal(t, "11", s.Text("SELECT g FROM other.log"), body)
	}
}
