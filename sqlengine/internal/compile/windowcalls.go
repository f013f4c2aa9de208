package compile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder knows only some window functions, and keeps one of the calls that have the same text. So each call goes by
// a name that it knows. Its own name and a number reach the provider as the call's database.

const windowCallPrefix = "window call "

func markWindowCalls(s *ast.Select) {
	for _, window := range s.Window {
		unwrapOffsets(window.Frame)
	}
	calls := 0
	hasSyntax(func(node ast.SQLNode) bool {
		if call, ok := node.(*ast.FuncExpr); ok && isWindowCall(call) && call.Qualifier.IsEmpty() {
			if err := checkInheritance(call.Over, s.Window); err != nil {
				*call = *failingCall(err)
				return false
			}
			calls++
			name := call.Name.Lowered()
			if call.Distinct {
				name += " distinct"
			} else if name == "count" && len(call.Exprs) == 1 && is.A[*ast.StarExpr](call.Exprs[0]) {
				call.Exprs = callOf(name, ast.NewIntVal([]byte("1"))).Exprs
			}
			call.Qualifier, call.Name = ast.NewTableIdent(fmt.Sprint(windowCallPrefix, calls, " ", name)), ast.NewColIdent("rank")
			unwrapOffsets(call.Over.Frame)
			settleFrame((*ast.WindowDef)(call.Over), s.Window)
		}
		return false
	}, s.SelectExprs, s.OrderBy)
	for i := 0; calls > 0 && i < len(s.Window); i++ {
		s.Window[i].Frame = nil
	}
}

// unwrapOffsets restores the bounds that were respelled as intervals.
func unwrapOffsets(frame *ast.Frame) {
	if frame == nil || frame.Extent == nil {
		return
	}
	for _, bound := range []*ast.FrameBound{frame.Extent.Start, frame.Extent.End} {
		if bound == nil {
			continue
		} else if interval, ok := bound.Expr.(*ast.IntervalExpr); ok {
			if text, ok := interval.Expr.(*ast.SQLVal); ok && bytes.HasPrefix(text.Val, []byte(parse.FrameOffset)) {
				bound.Expr = ast.NewFloatVal(text.Val[len(parse.FrameOffset):])
			}
		}
	}
}

// checkInheritance refuses a frame in a window that refers to one with a frame.
func checkInheritance(window *ast.Over, named ast.Window) error {
	const erWindowNoInheritFrame = 3582
	if window.Frame == nil || !slices.ContainsFunc(named, func(w *ast.WindowDef) bool { return w.Name.Equal(window.NameRef) && w.Frame != nil }) {
		return nil
	}
	return mysql.NewSQLError(erWindowNoInheritFrame, mysql.SSUnknownSQLState, "Window '%s' has a frame definition, so cannot be referenced by another window.", window.NameRef.String())
}

// settleFrame gives a window that refers to a named one the frame that it has in the end. The binder loses it in merging the two.
func settleFrame(window *ast.WindowDef, named ast.Window) {
	if window.NameRef.IsEmpty() {
		return
	}
	for ref, left := window.NameRef, len(named); window.Frame == nil && left > 0; left-- {
		if at := slices.IndexFunc(named, func(w *ast.WindowDef) bool { return w.Name.Equal(ref) }); at >= 0 {
			window.Frame, ref = named[at].Frame, named[at].NameRef
		}
	}
	if window.Frame == nil {
		window.Frame = &ast.Frame{Unit: ast.RangeUnit, Extent: &ast.FrameExtent{Start: &ast.FrameBound{Type: ast.UnboundedPreceding}, End: &ast.FrameBound{Type: ast.CurrentRow}}}
	} else if extent := window.Frame.Extent; extent.Start.Type == ast.UnboundedPreceding && extent.End != nil && extent.End.Type == ast.UnboundedFollowing {
		// With ROWS, this is what the binder takes for no frame.
		window.Frame = &ast.Frame{Unit: ast.RangeUnit, Extent: extent}
	}
}

// windowFunction returns the function of a marked call.
func windowFunction(mark string) sql.Function {
	number, name, _ := strings.Cut(mark, " ")
	return sql.FunctionN{Name: name, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		// The binder looks at the call before it looks at the error.
		return sqlexpr.BindWindowCall(ctx, name, number, args)
	}}
}
