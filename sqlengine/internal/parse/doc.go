// Package parse turns SQL text into a syntax tree, and walks and rewrites such trees.
//
// The grammar is vitess's. It lacks some of MySQL's syntax, misreads some, and accepts some
// clauses only to drop them. All of that is made up for here, so that no other package has to
// look at the text of a statement. [Parser.ParseStatement] lists the steps in order.
//
// A statement has three texts:
//
//   - What the client sent.
//   - The source, which is that with executable comments opened and a few words of a definition
//     normalized. It is [Statement.Text]: it is stored for views, triggers and procedures, result
//     columns are named from it, and the positions in the tree refer to it.
//   - The respelled text, in which what the grammar lacks is spelled as something that it has.
//     Only the grammar sees it. For most statements all three are the same string.
//
// For example, in
//
//	SELECT a > ALL (SELECT b FROM u) FROM t FOR SHARE
//
// the grammar is given
//
//	SELECT a > `all of`( (SELECT b FROM u)) FROM t LOCK IN SHARE MODE
//
// and the column is still named "a > ALL (SELECT b FROM u)". Syntax that has no node of its own
// becomes a call of a function with a space in its name, such as [AllOf] or [DateLiteral].
// What the grammar drops is in [Clauses].
//
// Earlier releases stored the respelled text of definitions, so every respelling must still parse.
//
// [Walk] and [Rewrite] reach every clause of a tree, which vitess's own Walk does not.
package parse
