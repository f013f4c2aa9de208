// Package operators runs the optimizer's plans inside go-mysql-server.
//
// [Query] runs a whole read on the batch operators of package exec. Three of those, which are in package threshold, stop at a
// threshold: ThresholdJoin gives the first rows of a join, GroupPrune the groups whose counts meet a
// threshold, and CJoin the rows for which counts from several branches of a join do.
//
// The types [ThresholdJoin], [GroupPrune] and [CJoin] stand for them in go-mysql-server's tree, from the threshold rule
// until the planner makes a Query of that tree. In an engine that has only the rule, they stay there, and each runs as a Query of its own.
//
// The API meant for users of tqdb is [github.com/tqdb/tqdb/sqlengine].
package operators
