package generate

import (
	"fmt"
	"math/rand/v2"
	"regexp"
)

const (
	// These bound the estimated rows of a result, of a join whose rows are sorted or grouped,
	// and of a join whose rows are only compared.
	mostReturned = 20e3
	mostJoined   = 3e6
	mostCompared = 1e8
)

// construct is a family of queries.
type construct struct {
	name string
	draw func(*generator) selection
}

var constructs = []construct{
	{"aggregate", (*generator).aggregatesBesideCount},
	{"grouppage", (*generator).pageOfGroups},
	{"rowpage", (*generator).pageWithSubqueries},
	{"distinct", (*generator).distinctPage},
	{"derived", (*generator).groupedDerivedTable},
	{"sum", (*generator).sumThreshold},
	{"topk", (*generator).topOfEachGroup},
	{"partition", (*generator).partitionThreshold},
	{"latest", (*generator).latestOfEachGroup},
	{"ranked", (*generator).rankedPage},
	{"band", (*generator).band},
	{"or", (*generator).joinByOr},
	{"mixedkey", (*generator).keyOfSeveralTables},
	{"recursion", (*generator).recursion},
	{"dashboard", (*generator).dashboard},
	{"topn", (*generator).topRows},
}

// Constructs returns the names of the families of queries.
func Constructs() (names []string) {
	for _, c := range constructs {
		names = append(names, c.name)
	}
	return names
}

// Query is one question in two dialects.
type Query struct {
	MySQL, DuckDB string
	// Ordered says that only one order of the rows is right.
	Ordered bool
}

// Source gives the query that has one number, and then any replacements for it.
type Source struct {
	Name      string
	Schema    *Schema
	Construct string

	draw   func(*generator) selection
	random *rand.Rand
}

// NewSource returns the source of query n of a seed. Every third query is over TPC-H.
func NewSource(seed uint64, n int) *Source {
	random, schema := rand.New(rand.NewPCG(seed, uint64(n))), App
	if n%3 == 0 {
		schema = TPCH
	}
	c := constructs[random.IntN(len(constructs))]
	return &Source{fmt.Sprintf("%s-%03d-%s", schema.name, n, c.name), schema, c.name, c.draw, random}
}

// Next returns another query of the source's schema and construct.
func (s *Source) Next() Query {
	for {
		g := &generator{Rand: s.random, Schema: s.Schema}
		query := s.draw(g)
		if g.require(query.rows <= mostReturned); !g.rejected {
			text := query.String()
			return Query{dialects.ReplaceAllString(text, "$1"), dialects.ReplaceAllString(text, "$2"), query.order != nil}
		}
	}
}

var dialects = regexp.MustCompile(`«(.*?)¦(.*?)»`)

// either marks text that differs between the dialects. The marks do not nest.
func either(mySQL, duckDB string) string { return "«" + mySQL + "¦" + duckDB + "»" }

// generator is the state of one draw.
type generator struct {
	*rand.Rand
	*Schema
	aliases  int
	rejected bool
}

// require rejects the draw unless ok is set. The draw still runs to its end, and is then thrown away.
func (g *generator) require(ok bool) { g.rejected = g.rejected || !ok }

func (g *generator) chance(p float64) bool { return g.Float64() < p }

func (g *generator) alias(name string) string {
	g.aliases++
	return fmt.Sprint(name[:1], g.aliases)
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }
