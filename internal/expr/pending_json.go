package expr

// PLACEHOLDER: the JSON family replaces this whole file.

var jsonFunctions = family{}

// Doc is an immutable JSON value.
type Doc struct{}

// ParseDoc reads JSON text.
func ParseDoc(text string) (*Doc, error) { panic("pending") }

// String returns MySQL's text of the value.
func (d *Doc) String() string { panic("pending") }

func (d *Doc) compare(other *Doc) int { panic("pending") }

// appendKey appends bytes that are the same exactly for the values that compare equal.
func (d *Doc) appendKey(key []byte) []byte { panic("pending") }

// scalarDoc makes a JSON value of an argument without parsing it, as JSON_ARRAY and comparisons do.
func (r *row) scalarDoc(k int) *Doc { panic("pending") }

func (r *row) docAsInt(k int) int64 { panic("pending") }

func (r *row) docAsFloat(k int) float64 { panic("pending") }

func (r *row) docAsDecimal(k int) Dec { panic("pending") }

func castToJSON(e *Expr) *Expr { panic("pending") }

// storeJSON stores argument 0 in a JSON column.
func (c *Column) storeJSON(r *row) *Doc { panic("pending") }

// jsonArrayOf and jsonObjectOf make the results of JSON_ARRAYAGG and JSON_OBJECTAGG. A nil value is JSON's null.
func jsonArrayOf(values []*Doc) *Doc { panic("pending") }

func jsonObjectOf(keys []string, values []*Doc) *Doc { panic("pending") }
