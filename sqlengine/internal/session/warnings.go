package session

import (
	"math"

	"github.com/dolthub/go-mysql-server/sql"
)

// Warn keeps as many warnings as the protocol can count. A long result may have one for each row.
func (s *Session) Warn(warning *sql.Warning) {
	if s.WarningCount() < math.MaxUint16 {
		s.BaseSession.Warn(warning)
	}
}
