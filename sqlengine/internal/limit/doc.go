// Package limit bounds what one statement can take of the server: stack, memory and time.
//
// Go cannot recover from a stack overflow or a failed allocation, so each is headed
// off before it happens. [Parser] refuses text that nests too deeply. [Install] puts
// the other checks into an engine, where they act on statements that [Begin] started.
package limit
