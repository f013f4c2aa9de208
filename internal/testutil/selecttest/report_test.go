package selecttest

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
)

// tally counts the queries that have a feature.
type tally struct{ queries, refused, withRows, failed, mysqlFaults int }

// report gathers the outcomes of all seeds.
type report struct {
	sync.Mutex
	all       tally
	byFeature map[string]*tally
	verdicts  map[verdict]int
	// refusals counts MySQL's errors by number.
	refusals map[int]int
	// errors counts the failures that are errors, by number and the start of the message.
	errors  map[string]int
	claimed int
}

// particulars matches the names and numbers in an error's message.
var particulars = regexp.MustCompile(`'[^']*'|"[^"]*"|\S*\d\S*`)

func newReport() *report {
	r := &report{byFeature: map[string]*tally{}, verdicts: map[verdict]int{}, refusals: map[int]int{}, errors: map[string]int{}}
	for _, feature := range features {
		r.byFeature[feature] = &tally{}
	}
	return r
}

func (t *tally) add(o outcome) {
	t.queries++
	if o.want.Error != 0 {
		t.refused++
	} else if len(o.want.Rows) > 0 {
		t.withRows++
	}
	if o.verdict.isFailure() {
		t.failed++
	} else if o.verdict == mysqlFault || o.verdict == mysqlRefuses || o.verdict == mysqlCrashes {
		t.mysqlFaults++
	}
}

func (r *report) add(s statement, o outcome) {
	r.Lock()
	defer r.Unlock()
	r.all.add(o)
	for _, feature := range s.features() {
		r.byFeature[feature].add(o)
	}
	if r.verdicts[o.verdict]++; o.want.Error != 0 {
		r.refusals[o.want.Error]++
	}
}

// claim reports whether a failure is to be shown, out of at most some number. One kind of error is shown only twice.
func (r *report) claim(o outcome, most int) bool {
	r.Lock()
	defer r.Unlock()
	if o.got.Error != 0 {
		kind := fmt.Sprintf("%d %.30s", o.got.Error, particulars.ReplaceAllString(o.got.Message, "_"))
		if r.errors[kind]++; r.errors[kind] > 2 {
			return false
		}
	}
	r.claimed++
	return r.claimed <= most
}

func (r *report) String() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', tabwriter.AlignRight)
	row := func(name string, t *tally) {
		_, _ = fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%d\t\n", name, t.queries, t.withRows, t.refused, t.mysqlFaults, t.failed)
	}
	_, _ = fmt.Fprintln(w, "feature\tqueries\twith rows\tMySQL's errors\tMySQL's faults\tfailed\t")
	for _, feature := range features {
		row(feature, r.byFeature[feature])
	}
	row("all", &r.all)
	_ = w.Flush() // A strings.Builder cannot fail.
	for _, v := range slices.Sorted(maps.Keys(r.verdicts)) {
		fmt.Fprintf(&b, "%s: %d\n", v, r.verdicts[v])
	}
	for _, kind := range slices.Sorted(maps.Keys(r.errors)) {
		fmt.Fprintf(&b, "%6d of error %s\n", r.errors[kind], kind)
	}
	fmt.Fprint(&b, "MySQL's errors, by number: ", r.refusals)
	return b.String()
}
