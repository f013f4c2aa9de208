package catalog

import (
	"time"

	"github.com/dolthub/go-mysql-server/sql"
)

// A database has no events, and says so to the tools that list them.
var _ sql.EventDatabase = (*database)(nil)

var errEvents = sql.ErrUnsupportedFeature.New("events")

func (*database) GetEvent(*sql.Context, string) (sql.EventDefinition, bool, error) {
	return sql.EventDefinition{}, false, nil
}

func (*database) GetEvents(*sql.Context) ([]sql.EventDefinition, any, error) { return nil, nil, nil }
func (*database) NeedsToReloadEvents(*sql.Context, any) (bool, error)        { return false, nil }
func (*database) SaveEvent(*sql.Context, sql.EventDefinition) (bool, error)  { return false, errEvents }
func (*database) UpdateLastExecuted(*sql.Context, string, time.Time) error   { return errEvents }

func (*database) DropEvent(_ *sql.Context, name string) error {
	return sql.ErrEventDoesNotExist.New(name)
}

func (*database) UpdateEvent(*sql.Context, string, sql.EventDefinition) (bool, error) {
	return false, errEvents
}
