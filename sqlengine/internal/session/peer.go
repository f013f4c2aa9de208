package session

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
)

// SetPeer says who has logged in.
func (s *Session) SetPeer(client *access.Client) { s.peer = client }

// Peer returns who has logged in, or nil.
func (s *Session) Peer() *access.Client { return s.peer }

// SetPrivilegeSet implements [sql.Session]. A set with a higher counter is one that
// go-mysql-server has just worked out, which may be another account's.
func (s *Session) SetPrivilegeSet(set sql.PrivilegeSet, counter uint64) {
	if _, known := s.GetPrivilegeSet(); counter > known && s.peer != nil {
		s.peer.Correct(s.Client(), set)
	}
	s.BaseSession.SetPrivilegeSet(set, counter)
}
