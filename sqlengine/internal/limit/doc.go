// Package limit bounds what one statement can take of the server: stack, memory and time.
//
// Go cannot recover from a stack overflow or a failed allocation, so each is headed
// off before it happens. [Begin] starts a statement, and each later stage has its checks:
//
//   - The parser calls [AdmitText], which refuses text that nests too deeply, and [CheckTree],
//     which refuses a short statement that stands for a huge one.
//   - [Install] puts checks into the binder and the runner of procedures. [IndexRanges] bounds
//     the ranges that the planner makes of an index.
//   - The builder's table in package rowexec lists the [Steps] that charge for the rows which a node holds.
//   - [Bound] wraps those of go-mysql-server's functions that can take much time or memory. Those
//     of package expr check their results' lengths and poll in their long loops themselves.
package limit
