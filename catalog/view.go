package catalog

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/definer"
)

var _ sql.ViewDatabase = (*database)(nil)

func (d *database) CreateView(ctx *sql.Context, name, selectText, createText string) error {
	createText, stamp, _ := definer.Cut(createText)
	view := &viewDef{Select: []byte(selectText), Create: []byte(createText), SQLMode: sql.LoadSqlMode(ctx).String(), Definer: stamp.Account}
	err := d.create(ctx, relationDef{Name: name, View: view})
	if sql.ErrTableAlreadyExists.Is(err) {
		return sql.ErrExistingView.New(d.def.Name, name)
	}
	return err
}

func (d *database) DropView(ctx *sql.Context, name string) error {
	l, err := d.relation(ctx, name)
	if err != nil {
		return err
	}
	if l == nil || l.View == nil {
		return sql.ErrViewDoesNotExist.New(d.def.Name, name)
	}
	return d.drop(ctx, l.relationDef)
}

func (d *database) GetViewDefinition(ctx *sql.Context, name string) (sql.ViewDefinition, bool, error) {
	l, err := d.relation(ctx, name)
	if err != nil || l == nil || l.View == nil {
		return sql.ViewDefinition{}, false, err
	}
	return l.viewDefinition(d.def.Name), true, nil
}

func (d *database) AllViews(ctx *sql.Context) ([]sql.ViewDefinition, error) {
	relations, err := d.relations(ctx)
	var views []sql.ViewDefinition
	for _, relation := range relations {
		if relation.View != nil {
			views = append(views, relation.viewDefinition(d.def.Name))
		}
	}
	return views, err
}

func (r relationDef) viewDefinition(database string) sql.ViewDefinition {
	return sql.ViewDefinition{
		Name:                r.Name,
		TextDefinition:      string(r.View.Select),
		CreateViewStatement: definer.Stamp{Database: database, Account: r.View.Definer}.On(string(r.View.Create)),
		SqlMode:             r.View.SQLMode,
	}
}
