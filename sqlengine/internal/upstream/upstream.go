// Package upstream has every change that tqdb makes to the globals of go-mysql-server and vitess,
// and every reach into their private parts. docs/embedding.md lists them for users.
//
// Importing it changes nothing. [Apply] makes the changes when the first engine is opened.
package upstream

import (
	"fmt"
	"sync"
)

// Apply checks that the dependencies are as this package expects, and changes their globals. It does so once.
func Apply() error { return apply() }

var apply = sync.OnceValue(func() error {
	if err := checkConn(); err != nil {
		return fmt.Errorf("vitess has changed, and tqdb cannot use this version of it: %w", err)
	}
	if err := setVariables(); err != nil {
		return fmt.Errorf("go-mysql-server has changed, and tqdb cannot use this version of it: %w", err)
	}
	silenceVitess()
	return nil
})
