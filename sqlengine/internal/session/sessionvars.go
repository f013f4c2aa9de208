package session

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// SetSessionVariable implements [sql.Session].
func (s *Session) SetSessionVariable(ctx *sql.Context, name string, value any) error {
	if done, err := s.setCharacteristic(ctx, name, value); done {
		return err
	}
	if isInsertIDVariable(name) {
		return s.ids.setVariable(ctx, name, value)
	} else if isTimestampVariable(name) {
		return s.setTimestamp(ctx, name, value)
	}
	if done, err := s.setCharset(ctx, strings.ToLower(name), value); done {
		return err
	}
	if _, isText := value.(string); isText {
		if err := s.Kept.SetValue(ctx, limit.Item{Kind: limit.SystemVariable, Name: strings.ToLower(name)}, value); err != nil {
			return err
		}
	}
	return s.BaseSession.SetSessionVariable(ctx, name, value)
}

// GetSessionVariable implements [sql.Session].
func (s *Session) GetSessionVariable(ctx *sql.Context, name string) (any, error) {
	value, err := s.variable(ctx, name)
	if err == nil {
		s.noteSetting(name, value)
	}
	return value, err
}

// GetUserVariable implements [sql.Session].
func (s *Session) GetUserVariable(ctx *sql.Context, name string) (sql.Type, any, error) {
	sqlexpr.Making(ctx).Forbid()
	return s.BaseSession.GetUserVariable(ctx, name)
}

// variable turns the threshold rule off for a statement with a locking
// clause, since the rule's operators take no locks.
func (s *Session) variable(ctx *sql.Context, name string) (any, error) {
	if s.clauses != nil && name == string(sysvar.Threshold) {
		return int8(0), nil
	}
	if s.showsStored {
		if value, differs := s.storedCharset(name); differs {
			return value, nil
		}
	}
	if isInsertIDVariable(name) {
		return *s.ids.current(), nil
	} else if isTimestampVariable(name) {
		return s.timestamp(ctx), nil
	}
	if s.charsets.Results == sql.Collation_Unspecified && strings.EqualFold(name, resultsVariable) {
		return nil, nil
	}
	return s.BaseSession.GetSessionVariable(ctx, name)
}

// userVariable is a value that a user variable had.
type userVariable struct {
	typ   sql.Type
	value any
}

// SetUserVariable charges for the value, and remembers what a statement that may be run again has overwritten.
func (s *Session) SetUserVariable(ctx *sql.Context, name string, value any, typ sql.Type) error {
	name = strings.ToLower(name)
	if err := s.Kept.SetValue(ctx, limit.Item{Kind: limit.UserVariable, Name: name}, value); err != nil {
		return err
	}
	if _, known := s.overwritten[name]; !known && s.inTrigger() {
		typ, value, err := s.GetUserVariable(ctx, name)
		if err != nil {
			return err
		}
		s.overwritten[name] = userVariable{typ, value}
	}
	if text, ok := typ.(sql.StringType); ok && value != nil && text.Collation() == sql.Collation_Default {
		// The type that go-mysql-server guesses from a value would compare bytes.
		typ = types.CreateLongText(s.GetCollation())
	}
	return s.BaseSession.SetUserVariable(ctx, name, value, typ)
}

func (s *Session) restoreUserVariables(ctx *sql.Context) error {
	for name, old := range s.overwritten {
		if err := s.SetUserVariable(ctx, name, old.value, old.typ); err != nil {
			return err
		}
	}
	return nil
}
