package catalog

import "github.com/dolthub/go-mysql-server/sql"

// go-mysql-server asks for a database's triggers before every write.
var _ sql.TriggerDatabase = (*database)(nil)

func (*database) GetTriggers(*sql.Context) ([]sql.TriggerDefinition, error) { return nil, nil }

func (*database) CreateTrigger(*sql.Context, sql.TriggerDefinition) error {
	return sql.ErrUnsupportedFeature.New("triggers")
}

func (*database) DropTrigger(_ *sql.Context, name string) error {
	return sql.ErrTriggerDoesNotExist.New(name)
}
