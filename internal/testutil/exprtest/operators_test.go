package exprtest

import (
	"regexp"
	"strconv"
	"strings"
)

// operator is an operator or a function, written as a pattern with holes in braces.
//
// A hole with a class's letter takes an expression of that class. {x} takes one of a class that is chosen once
// for the whole pattern, and {*} one of any class. A longer name takes one of the words listed under it.
type operator struct {
	family  string
	result  class
	pattern string
	// pieces has the pattern's text at even indexes, and the names of its holes at odd ones.
	pieces []string
	// isCall says that it needs no parentheses as an operand.
	isCall bool
}

// sameClass, as an operator's result, is the class of its {x} holes.
const sameClass class = 'x'

var words = map[string][]string{
	"cmp":   list("= | = | = | <> | < | <= | > | >= | <=>"),
	"not":   {"", "", "NOT "},
	"truth": list("TRUE | FALSE | NOT TRUE | NOT FALSE"),
	"small": list("0 | 1 | 1 | 2 | 2 | 3 | 5 | 12 | -1 | -2 | NULL | i8"),
	// A factor is what is small and no column, since ONLY_FULL_GROUP_BY allows none beside an aggregate.
	"factor": list("0 | 1 | 1 | 2 | 2 | 3 | 5 | 12 | -1 | -2 | NULL"),
	"places": list("0 | 1 | 1 | 2 | 2 | 4 | 10 | 31 | -1 | -2 | -20"),
	"shift":  list("0 | 1 | 4 | 32 | 63 | 64 | -1"),
	"base":   list("2 | 10 | 10 | 16 | 36 | -10"),
	"like":   list(`'a%' | 'A%' | '%a' | '%b%' | '_' | 'a_c' | '%' | '' | 'abc' | 'e' | 'a\%' | '1%' | '2024-02%' | '%.5%' | 'ne_'`),
	"regexp": list(`'^a' | 'b' | '[0-9]+' | 'c$' | '^$' | '[a-c]{2}' | '.'`),
	"digits": list("(5,2) | (3,1) | (10,0) | (10,4) | (20,0) | (30,10) | (65,30) | (4) | "),
	"fsp":    list(" |  | (0) | (1) | (3) | (6)"),
	"length": list("(1) | (3) | (10)"),
	"side":   list("BOTH | LEADING | TRAILING"),
	"unit":   list("MICROSECOND | SECOND | MINUTE | HOUR | DAY | DAY | DAY | WEEK | MONTH | MONTH | QUARTER | YEAR"),
	"clock":  list("MICROSECOND | SECOND | MINUTE | HOUR"),
	"units":  list("YEAR_MONTH | DAY_HOUR | DAY_MINUTE | DAY_SECOND | HOUR_MINUTE | HOUR_SECOND | MINUTE_SECOND | SECOND_MICROSECOND | DAY_MICROSECOND"),
	"amount": list("0 | 1 | 1 | 1 | 2 | 7 | 12 | 30 | 90 | 365 | -1 | -13 | 1.5 | '2' | 100000 | NULL | i8 | i32nn | dec5_2"),
	"span":   list("'1:30' HOUR_MINUTE | '1-2' YEAR_MONTH | '1 2' DAY_HOUR | '-1 2:03:04' DAY_SECOND | '1.5' SECOND_MICROSECOND | '5' MINUTE_SECOND"),
	"mode":   list("0 | 1 | 2 | 3 | 3 | 4 | 5 | 6 | 7"),
	"zone":   list("'UTC' | 'UTC' | '+00:00' | '+05:30' | '-08:00' | 'America/New_York' | 'America/New_York' | 'Europe/Paris' | 'Australia/Lord_Howe' | 'Nowhere'"),
	"epoch":  list("0 | 1 | -1 | 1710053999 | 1710054000 | 1730611800 | 1730615400 | 1700000000.123 | 2147483648 | 32536771200 | u32 | dec18_6"),
	"format": list(`'%Y-%m-%d' | '%Y-%m' | '%Y-%m-%d %H:%i:%s' | '%d/%m/%y' | '%H:%i:%s.%f' | '%W %M %D %Y' | '%a %b %e %c' | '%h:%i %p' | '%r %T' |
		'%x-%v' | '%X-%V' | '%j %U %u %w' | '%k %l %%'`),
	"timeformat": list("'%H:%i:%s' | '%H:%i' | '%h:%i %p' | '%T.%f' | '%k %l'"),
	"dated": list(`'29/02/2024', '%d/%m/%Y' | '31/02/2024', '%d/%m/%Y' | '2024-02', '%Y-%m' | 'May 1, 2024', '%M %d, %Y' | '10:20:30', '%H:%i:%s' |
		'2024-02-29 10:20:30.5', '%Y-%m-%d %H:%i:%s.%f' | '2024-02-29', '%Y-%m-%d %H:%i' | '1/2/24 3:04 PM', '%c/%e/%y %l:%i %p' |
		'2024-02-29x', '%Y-%m-%d' | '', '%Y' | vcdate, '%Y-%m-%d' | vcdate, '%Y-%m-%d %H:%i:%s' | vcdate, '%Y%m%d'`),
	"path": list(`'$' | '$.a' | '$.a' | '$.a' | '$.b' | '$.b' | '$.a.b' | '$.a.b[1]' | '$[0]' | '$[0]' | '$[1]' | '$[last]' | '$[3][0]' | '$."c d"' |
		'$.missing' | '$[*]' | '$.*' | '$.b[*].a' | '$**.a' | '$[0 to 1]'`),
	"place":    list(`'$.a' | '$.a' | '$.b' | '$.z' | '$.a.b' | '$[0]' | '$[1]' | '$[9]' | '$.b[0]' | '$' | '$[*]'`),
	"key":      list("'a' | 'b' | 'aa' | '' | vcnn"),
	"bound":    list("0 | 1 | 2.5 | 0.3333 | 1e0 | 9007199254740992"),
	"oneall":   list("'one' | 'all'"),
	"distinct": {"", "", "DISTINCT "},
}

// operatorTable has a line for each operator: how often it is drawn, its result's class, and its pattern.
var operatorTable = []struct{ family, lines string }{
	{"number", `
		4 i {i} + {i}
		4 i {i} - {i}
		4 i {i} * {i}
		4 n {n} + {n}
		4 n {n} - {n}
		5 n {n} * {n}
		6 n {n} / {n}
		3 i {n} DIV {n}
		2 i {i} % {i}
		2 n {n} % {n}
		1 n MOD({n}, {n})
		3 n -({n})
		2 i {i} & {i}
		2 i {i} | {i}
		1 i {i} ^ {i}
		1 i {i} << {shift}
		1 i {i} >> {shift}
		1 i ~({i})
		1 i BIT_COUNT({i})
		2 n ABS({n})
		1 i SIGN({n})
		2 i CEIL({n})
		2 i FLOOR({n})
		2 n ROUND({n})
		4 n ROUND({n}, {places})
		2 n TRUNCATE({n}, {places})
		1 n SQRT({n})
		1 n POW({n}, {small})
		1 n EXP({n})
		1 n LN({n})
		1 n LOG10({n})
		1 n LOG2({n})
		1 n LOG({n}, {n})
		1 n SIN({n})
		1 n COS({n})
		1 n ATAN({n})
		1 n RADIANS({n})`},
	{"compare", `
		24 b {x} {cmp} {x}
		2 b ({x}, {i}) {cmp} ({x}, {i})
		5 b {x} {not}BETWEEN {x} AND {x}
		2 b {x} {not}IN ({x})
		6 b {x} {not}IN ({x}, {x}, {x})
		1 b ({x}, {i}) {not}IN (({x}, {i}), ({x}, {i}))
		4 b {s} {not}LIKE {like}
		1 b {s} {not}LIKE {s}
		1 b {s} LIKE 'a|%' ESCAPE '|'
		1 b {s} {not}REGEXP {regexp}
		3 b {*} IS {not}NULL
		1 b {b} IS {truth}
		3 b {b} AND {b}
		3 b {b} OR {b}
		1 b {b} XOR {b}
		2 b NOT {b}`},
	{"cast", `
		3 i CAST({*} AS SIGNED)
		3 i CAST({*} AS UNSIGNED)
		4 n CAST({*} AS DECIMAL{digits})
		2 n CAST({*} AS DOUBLE)
		1 n CAST({*} AS FLOAT)
		3 s CAST({*} AS CHAR)
		1 s CAST({*} AS CHAR{length})
		1 y CAST({*} AS BINARY)
		1 y CAST({s} AS BINARY{length})
		3 d CAST({d} AS DATE)
		3 d CAST({d} AS DATETIME{fsp})
		2 t CAST({t} AS TIME{fsp})
		1 t CAST({d} AS TIME{fsp})
		1 i CAST({*} AS YEAR)
		1 j CAST({*} AS JSON)
		1 j CAST({j} AS JSON)
		1 s CONVERT({s} USING utf8mb4)
		1 s CONVERT({s} USING latin1)
		1 s {s} COLLATE utf8mb4_bin`},
	{"choice", `
		3 x CASE WHEN {b} THEN {x} ELSE {x} END
		1 x CASE WHEN {b} THEN {x} WHEN {b} THEN {x} END
		2 s CASE {x} WHEN {x} THEN 'one' WHEN {x} THEN 'two' ELSE 'other' END
		3 x IF({b}, {x}, {x})
		3 x IFNULL({x}, {x})
		2 x NULLIF({x}, {x})
		3 x COALESCE({x}, {x})
		1 x COALESCE({x}, {x}, {x})
		2 x GREATEST({x}, {x})
		2 x LEAST({x}, {x})
		1 x GREATEST({x}, {x}, {x})`},
	{"text", `
		4 s CONCAT({s}, {*})
		2 s CONCAT_WS({s}, {*}, {*})
		2 s LOWER({s})
		2 s UPPER({s})
		2 i LENGTH({s})
		2 i CHAR_LENGTH({s})
		1 i LENGTH({y})
		2 s LEFT({s}, {small})
		1 s RIGHT({s}, {small})
		1 s SUBSTRING({s}, {small})
		2 s SUBSTRING({s}, {small}, {small})
		1 y SUBSTRING({y}, {small}, {small})
		2 s SUBSTRING_INDEX({s}, {s}, {small})
		2 s TRIM({s})
		1 s TRIM({side} {s} FROM {s})
		1 s LTRIM({s})
		1 s RTRIM({s})
		1 s LPAD({s}, {small}, {s})
		1 s RPAD({s}, {small}, {s})
		2 s REPLACE({s}, {s}, {s})
		1 s REPEAT({s}, {small})
		1 s REVERSE({s})
		1 s SPACE({small})
		1 s INSERT({s}, {small}, {small}, {s})
		1 i LOCATE({s}, {s})
		1 i LOCATE({s}, {s}, {small})
		1 i INSTR({s}, {s})
		1 i STRCMP({s}, {s})
		1 i FIELD({x}, {x}, {x})
		1 s ELT({small}, {s}, {s})
		1 i FIND_IN_SET({s}, {s})
		1 i ASCII({s})
		2 s HEX({*})
		1 y UNHEX({s})
		1 s BIN({i})
		1 s CONV({i}, {base}, {base})
		1 s FORMAT({n}, {places})
		1 s MD5({s})
		1 i CRC32({s})
		1 s TO_BASE64({y})
		1 s QUOTE({s})
		1 s REGEXP_REPLACE({s}, {regexp}, 'x')
		1 s REGEXP_SUBSTR({s}, {regexp})`},
	{"time", `
		5 d {d} + INTERVAL {amount} {unit}
		3 d {d} - INTERVAL {amount} {unit}
		2 d DATE_ADD({d}, INTERVAL {amount} {unit})
		1 d DATE_SUB({d}, INTERVAL {n} {unit})
		2 d DATE_ADD({d}, INTERVAL {span})
		1 d ADDDATE({d}, {amount})
		2 t {t} + INTERVAL {amount} {clock}
		1 d TIMESTAMPADD({unit}, {amount}, {d})
		3 i TIMESTAMPDIFF({unit}, {d}, {d})
		2 i DATEDIFF({d}, {d})
		1 t TIMEDIFF({d}, {d})
		1 t TIMEDIFF({t}, {t})
		1 d ADDTIME({d}, {t})
		1 t ADDTIME({t}, {t})
		1 t SUBTIME({t}, {t})
		2 d DATE({d})
		1 t TIME({d})
		1 d TIMESTAMP({d})
		1 d TIMESTAMP({d}, {t})
		2 i YEAR({d})
		1 i QUARTER({d})
		1 i MONTH({d})
		1 i DAY({d})
		1 i DAYOFWEEK({d})
		1 i DAYOFYEAR({d})
		1 i WEEKDAY({d})
		2 i WEEK({d}, {mode})
		1 i WEEKOFYEAR({d})
		1 i YEARWEEK({d}, {mode})
		1 i HOUR({d})
		1 i HOUR({t})
		1 i MINUTE({t})
		1 i SECOND({d})
		1 i MICROSECOND({t})
		2 i EXTRACT({unit} FROM {d})
		1 i EXTRACT({units} FROM {d})
		1 i EXTRACT({clock} FROM {t})
		1 d LAST_DAY({d})
		1 s DAYNAME({d})
		1 s MONTHNAME({d})
		1 i TO_DAYS({d})
		1 d FROM_DAYS({i})
		1 d MAKEDATE({i}, {amount})
		1 t MAKETIME({small}, {small}, {amount})
		1 i TIME_TO_SEC({t})
		1 t SEC_TO_TIME({n})
		4 s DATE_FORMAT({d}, {format})
		1 s TIME_FORMAT({t}, {timeformat})
		2 d STR_TO_DATE({dated})
		3 n UNIX_TIMESTAMP({d})
		2 d FROM_UNIXTIME({epoch})
		1 d FROM_UNIXTIME({n})
		1 s FROM_UNIXTIME({epoch}, {format})
		4 d CONVERT_TZ({d}, {zone}, {zone})`},
	{"json", `
		4 j JSON_EXTRACT({j}, {path})
		1 j JSON_EXTRACT({j}, {path}, {path})
		3 j {js}->{path}
		3 s {js}->>{path}
		2 s JSON_UNQUOTE({j})
		1 s JSON_QUOTE({s})
		1 s JSON_VALUE({j}, {place})
		2 s JSON_TYPE({j})
		1 b JSON_VALID({s})
		1 i JSON_LENGTH({j})
		1 i JSON_LENGTH({j}, {place})
		1 i JSON_DEPTH({j})
		1 j JSON_KEYS({j})
		2 b JSON_CONTAINS({j}, {j})
		1 b JSON_CONTAINS({j}, {j}, {place})
		1 b JSON_CONTAINS_PATH({j}, {oneall}, {path}, {path})
		1 b JSON_OVERLAPS({j}, {j})
		1 j JSON_SEARCH({j}, {oneall}, {like})
		2 j JSON_ARRAY({*}, {*})
		2 j JSON_OBJECT({key}, {*})
		2 j JSON_SET({j}, {place}, {*})
		1 j JSON_INSERT({j}, {place}, {*})
		1 j JSON_REPLACE({j}, {place}, {*})
		1 j JSON_REMOVE({j}, {place})
		1 j JSON_ARRAY_APPEND({j}, {place}, {*})
		1 j JSON_MERGE_PATCH({j}, {j})
		1 j JSON_MERGE_PRESERVE({j}, {j})`},
	{aggregateFamily, `
		6 n SUM({distinct}{n})
		5 n AVG({distinct}{n})
		3 x MIN({x})
		3 x MAX({x})
		3 i COUNT({distinct}{*})
		1 i COUNT(DISTINCT {*}, {*})
		1 i SUM({b})
		3 s GROUP_CONCAT({*} ORDER BY id)
		1 s GROUP_CONCAT({s} ORDER BY id DESC SEPARATOR '')
		1 i BIT_AND({i})
		1 i BIT_OR({i})
		1 i BIT_XOR({i})
		1 n STDDEV_POP({n})
		1 n VAR_SAMP({n})`},
	{overAggregateFamily, `
		2 n {aggregate} * {factor}
		2 n {aggregate} / {aggregate}
		1 n {aggregate} - {aggregate}
		2 n ROUND({aggregate}, {places})
		2 n COALESCE({aggregate}, 0)
		2 b {aggregate} {cmp} {bound}`},
}

const (
	aggregateFamily = "aggregate"
	// overAggregateFamily has the operators that are applied to an aggregate's result.
	overAggregateFamily = "over an aggregate"
)

var (
	holePattern = regexp.MustCompile(`\{([a-z*]+)\}`)
	callPattern = regexp.MustCompile(`^(\w+\(.*\)|CASE .* END)$`)
	// inexactPattern finds the functions whose last digits depend on the mathematical library, or on the order of the rows.
	inexactPattern = regexp.MustCompile(`^(POW|EXP|LN|LOG\d*|SIN|COS|ATAN|STDDEV_POP|VAR_SAMP)\(`)
)

// byFamily and byResult list each operator as many times as its weight. byResult has no aggregates.
var byFamily, byResult = indexOperators()

func indexOperators() (map[string][]*operator, map[class][]*operator) {
	families, results := map[string][]*operator{}, map[class][]*operator{}
	for _, group := range operatorTable {
		for line := range strings.Lines(strings.TrimSpace(group.lines)) {
			fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
			weight, err := strconv.Atoi(fields[0])
			if err != nil {
				panic(err)
			}
			op := newOperator(group.family, class(fields[1][0]), fields[2])
			for range weight {
				families[op.family] = append(families[op.family], op)
				if op.family != aggregateFamily && op.family != overAggregateFamily {
					results[op.result] = append(results[op.result], op)
				}
			}
		}
	}
	return families, results
}

func newOperator(family string, result class, pattern string) *operator {
	op := &operator{family: family, result: result, pattern: pattern, isCall: callPattern.MatchString(pattern)}
	holes := holePattern.FindAllStringSubmatch(pattern, -1)
	for i, piece := range holePattern.Split(pattern, -1) {
		if op.pieces = append(op.pieces, piece); i < len(holes) {
			op.pieces = append(op.pieces, holes[i][1])
		}
	}
	return op
}
