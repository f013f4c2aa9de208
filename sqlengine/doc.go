// Package sqlengine assembles tqdb: go-mysql-server over our catalog, with the
// threshold rule, sessions, accounts and the MySQL protocol.
//
// [Open] returns an [Engine], which serves a TCP address, this process through
// [Engine.DB], or both. Either way a statement takes the same path, and is atomic:
// one that fails leaves nothing behind, and one that is acknowledged is on disk
// unless its transaction is still open.
package sqlengine
