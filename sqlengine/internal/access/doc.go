// Package access decides who may log in, and what they may do.
//
// go-mysql-server holds the users and grants, shows them in the database mysql, and asks for
// checks as it binds a statement. This package stores the accounts, runs the login dialogue
// and the account statements, and answers those checks. Only a login matches a client against
// the accounts' hosts. Everywhere else a name means exactly one account.
package access
