package session

import (
	"math"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

// Warn keeps as many warnings as the protocol can count. A long result may have one for each row.
func (s *Session) Warn(warning *sql.Warning) {
	// As in MySQL. A message may quote a value of any length.
	const maxMessage = 512
	if len(warning.Message) > maxMessage {
		warning.Message = strings.Clone(strings.ToValidUTF8(warning.Message[:maxMessage], ""))
	}
	if s.WarningCount() < math.MaxUint16 {
		s.BaseSession.Warn(warning)
	}
}
