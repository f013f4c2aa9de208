// Package definer carries the account that answers for a view or a procedure between the
// catalog and the checks of privileges.
//
// go-mysql-server passes only a definition's text between the two. A DEFINER clause in
// that is not enough, since earlier releases stored whatever a user wrote there. So the
// text gets a stamp, which is never stored and which no client can make.
package definer

import (
	"crypto/rand"
	"encoding/json"
	"strings"
)

// Account is a user at a host.
type Account struct {
	User string `json:"user"`
	Host string `json:"host"`
}

// Stamp is what is known of a definition beyond its text.
type Stamp struct {
	Database string
	// Account is nil for a definition that was stored without one.
	Account *Account
}

// opening makes a stamp a comment.
var opening = "\n-- " + rand.Text()

// On returns a definition's text with the stamp.
func (s Stamp) On(text string) string {
	encoded, _ := json.Marshal(s) // It has only strings.
	return text + opening + string(encoded)
}

// Cut takes the stamp off a text, if it has one.
func Cut(stamped string) (text string, s Stamp, found bool) {
	text, encoded, found := strings.Cut(stamped, opening)
	return text, s, found && json.Unmarshal([]byte(encoded), &s) == nil
}
