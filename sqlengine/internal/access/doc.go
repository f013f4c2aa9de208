// Package access decides who may log in, and what they may do.
//
// go-mysql-server keeps the users and grants, and checks most privileges as it binds a
// statement. This package stores the accounts, runs the login dialogue, and adds the
// statements and checks that go-mysql-server lacks.
package access
