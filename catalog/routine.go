package catalog

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/definer"
)

const erTriggerExists = 1359

var (
	_ sql.TriggerDatabase         = (*database)(nil)
	_ sql.StoredProcedureDatabase = (*database)(nil)
)

func findRoutine(routines []routineDef, name string) int {
	return slices.IndexFunc(routines, func(r routineDef) bool { return strings.EqualFold(r.Name, name) })
}

func (d *database) addRoutine(ctx *sql.Context, list byte, routine routineDef, exists error) error {
	if err := d.keep(ctx); err != nil {
		return err
	}
	return changeList(ctx, routinesKey(d.def.ID, list), func(routines []routineDef) ([]routineDef, error) {
		if findRoutine(routines, routine.Name) >= 0 {
			return nil, exists
		}
		return append(routines, routine), nil
	})
}

func (d *database) dropRoutine(ctx *sql.Context, list byte, name string, missing error) error {
	return changeList(ctx, routinesKey(d.def.ID, list), func(routines []routineDef) ([]routineDef, error) {
		at := findRoutine(routines, name)
		if at < 0 {
			return nil, missing
		}
		return slices.Delete(routines, at, at+1), nil
	})
}

// GetTriggers lists them from the oldest, which is the order in which they fire.
func (d *database) GetTriggers(ctx *sql.Context) ([]sql.TriggerDefinition, error) {
	routines, err := loadList[routineDef](txnOf(ctx), routinesKey(d.def.ID, triggerList))
	triggers := make([]sql.TriggerDefinition, len(routines))
	for i, r := range routines {
		triggers[i] = sql.TriggerDefinition{Name: r.Name, CreateStatement: string(r.Create), CreatedAt: r.Created, SqlMode: r.SQLMode}
	}
	return triggers, err
}

func (d *database) CreateTrigger(ctx *sql.Context, t sql.TriggerDefinition) error {
	routine := routineDef{Name: t.Name, Create: []byte(t.CreateStatement), SQLMode: t.SqlMode, Created: t.CreatedAt}
	return d.addRoutine(ctx, triggerList, routine, mysql.NewSQLError(erTriggerExists, mysql.SSUnknownSQLState, "Trigger '%s' already exists", t.Name))
}

func (d *database) DropTrigger(ctx *sql.Context, name string) error {
	return d.dropRoutine(ctx, triggerList, name, sql.ErrTriggerDoesNotExist.New(name))
}

// triggerTable finds the last part of the name before FOR EACH ROW, quoted or not.
var triggerTable = regexp.MustCompile(`(?is)(?:\x60((?:[^\x60]|\x60\x60)+)\x60|"([^"]+)"|([^\s.\x60"]+))(\s*(?:/\*.*?\*/\s*)*\bFOR\s+EACH\s+ROW\b)`)

// retarget returns a trigger's text with its table renamed, if that is oldName.
func retarget(text []byte, oldName, newName string) (_ []byte, isOnTable bool) {
	parts, at := triggerTable.FindSubmatch(text), triggerTable.FindSubmatchIndex(text)
	if parts == nil {
		return text, false
	}
	if name := slices.Concat(bytes.ReplaceAll(parts[1], []byte("``"), []byte("`")), parts[2], parts[3]); !strings.EqualFold(string(name), oldName) {
		return text, false
	}
	return slices.Concat(text[:at[0]], []byte("`"+strings.ReplaceAll(newName, "`", "``")+"`"), text[at[8]:]), true
}

func (d *database) GetStoredProcedures(ctx *sql.Context) ([]sql.StoredProcedureDetails, error) {
	routines, err := loadList[routineDef](txnOf(ctx), routinesKey(d.def.ID, procedureList))
	procedures := make([]sql.StoredProcedureDetails, len(routines))
	for i, r := range routines {
		procedures[i] = r.procedure(string(r.Create))
	}
	return procedures, err
}

func (r routineDef) procedure(text string) sql.StoredProcedureDetails {
	return sql.StoredProcedureDetails{Name: r.Name, CreateStatement: text, CreatedAt: r.Created, ModifiedAt: r.Created, SqlMode: r.SQLMode}
}

// GetStoredProcedure serves CALL, and so stamps the text. That of GetStoredProcedures is shown to users.
func (d *database) GetStoredProcedure(ctx *sql.Context, name string) (sql.StoredProcedureDetails, bool, error) {
	routines, err := loadList[routineDef](txnOf(ctx), routinesKey(d.def.ID, procedureList))
	if at := findRoutine(routines, name); at >= 0 {
		r := routines[at]
		return r.procedure(definer.Stamp{Database: d.def.Name, Account: r.Definer}.On(string(r.Create))), true, nil
	}
	return sql.StoredProcedureDetails{}, false, err
}

func (d *database) SaveStoredProcedure(ctx *sql.Context, p sql.StoredProcedureDetails) error {
	text, stamp, _ := definer.Cut(p.CreateStatement)
	routine := routineDef{Name: p.Name, Create: []byte(text), SQLMode: p.SqlMode, Created: p.CreatedAt, Definer: stamp.Account}
	return d.addRoutine(ctx, procedureList, routine, sql.ErrStoredProcedureAlreadyExists.New(p.Name))
}

func (d *database) DropStoredProcedure(ctx *sql.Context, name string) error {
	return d.dropRoutine(ctx, procedureList, name, sql.ErrStoredProcedureDoesNotExist.New(name))
}
