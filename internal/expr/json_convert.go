package expr

import (
	"math"

	"github.com/dolthub/go-mysql-server/sql"
)

var (
	errDocForColumn  = condition{3140, "22032", `Invalid JSON text: "%s" at position %d in value for column '%s'.`}
	errDocCharset    = condition{3144, "22032", "Cannot create a JSON value from a string with CHARACTER SET 'binary'."}
	errDocType       = condition{3146, "22032", "Invalid data type for JSON data in argument %d to function %s; a JSON string or JSON type is required."}
	errDocOutOfRange = condition{3155, "22003", "Out of range JSON value for CAST to %s from column %s at row 1"}
	errDocForCast    = condition{3156, "22018", "Invalid JSON value for CAST to %s from column %s at row 1"}
)

// These are MySQL's codes for the SQL types that a document records.
const (
	fieldTimestamp  = 7
	fieldVarchar    = 15
	fieldBit        = 16
	fieldTinyBlob   = 249
	fieldMediumBlob = 250
	fieldLongBlob   = 251
	fieldBlob       = 252
	fieldChar       = 254
	fieldGeometry   = 255
)

// scalarDoc makes a JSON value of an argument without parsing it, as JSON_ARRAY and comparisons do.
func (r *row) scalarDoc(k int) *Doc {
	if r.typ(k).Kind == JSON {
		return r.args[k].Doc(r.at)
	}
	return pointerToDoc(r.docValue(k))
}

// docValue is scalarDoc for an item of an array or an object. NULL gives JSON's null.
func (r *row) docValue(k int) Doc {
	switch typ := r.typ(k); {
	case r.isNull(k):
		return Doc{}
	case typ.Kind == JSON:
		return *r.args[k].Doc(r.at)
	case typ.Variant == Boolean && !r.e.args[k].isChoice(), r.e.args[k].reading == logical:
		return Doc{kind: docBoolean, bits: truthOf(r.bits(k) != 0)}
	case typ.Variant == Bit, typ.IsBinary():
		return Doc{kind: docOpaque, field: opaqueField(typ), text: r.text(k)}
	case typ.Kind == Int && typ.Unsigned:
		return Doc{kind: docUnsigned, bits: r.bits(k)}
	case typ.Kind == Int:
		return Doc{kind: docInt, bits: r.bits(k)}
	case typ.Kind == Decimal:
		return decimalDoc(r.heldDecimal(k))
	case typ.Kind == Double:
		return doubleDoc(r.float(k))
	case typ.Kind == Date:
		return Doc{kind: docDate, bits: r.bits(k)}
	case typ.Kind == Time:
		return Doc{kind: docTime, bits: r.bits(k)}
	case typ.Variant == Instant:
		return Doc{kind: docDatetime, field: fieldTimestamp, bits: r.bits(k)}
	case typ.Kind == Datetime:
		return Doc{kind: docDatetime, bits: r.bits(k)}
	}
	return stringDoc(r.text(k))
}

func opaqueField(typ *Type) uint8 {
	switch {
	case typ.Variant == Bit:
		return fieldBit
	case typ.Variant == Geometry:
		return fieldGeometry
	case typ.Variant == Fixed:
		return fieldChar
	case typ.Variant == Blob && typ.Length < 1<<8:
		return fieldTinyBlob
	case typ.Variant == Blob && typ.Length < 1<<16:
		return fieldBlob
	case typ.Length < 1<<16:
		return fieldVarchar
	case typ.Length < 1<<24:
		return fieldMediumBlob
	}
	return fieldLongBlob
}

// docText reads an argument as text that is to be part of a document or a path, which bytes cannot be.
func (r *row) docText(k int) string {
	if arm := r.args[k].arm(r.at).e; arm != nil && r.typ(k).IsBinary() && arm.Type.IsString() && !arm.Type.IsBinary() {
		// An arm that is text stays so, though another is bytes.
		return r.args[k].Text(r.at)
	}
	if typ := r.typ(k); typ.IsBinary() || typ.Variant == Bit {
		r.fail(errDocCharset)
	}
	return r.text(k)
}

// document reads a function's argument that must be JSON or the text of it. It returns nil for NULL, and after an error.
func (r *row) document(name string, k int) *Doc {
	switch kind := r.typ(k).Kind; {
	case kind != JSON && kind != Text && kind != Null:
		r.fail(errDocType, k+1, name)
		return nil
	case r.isNull(k):
		return nil
	case kind == JSON:
		return r.args[k].Doc(r.at)
	}
	d, fault := r.parsedDoc(r.docText(k))
	if r.ev.fail(fault.inArgument(name, k)); r.ev.err != nil {
		return nil
	}
	return d
}

// parsedDoc parses text, and charges the statement for the memory of a long document.
func (r *row) parsedDoc(text string) (*Doc, docFault) {
	const worthCharging = 1 << 10
	if len(text) > worthCharging {
		r.ev.fail(r.session().Err(int64(len(text))))
	}
	return parseDoc(text)
}

// docResult returns a function's result, unless it is too deep or too long.
func (r *row) docResult(name string, d *Doc) (*Doc, bool) {
	if d.nesting > maxDocNesting {
		r.fail(errDocTooDeep)
	}
	return d, r.fits(name, d.Size())
}

func castToJSON(e *Expr) *Expr {
	if e.Type.Kind != Text || e.Type.Collation == sql.Collation_binary {
		return convert(e, JSONType)
	}
	return function(JSONType, []*Expr{e}, func(r *row) (*Doc, bool) { return r.document("cast_as_json", 0), true })
}

// storeJSON stores argument 0 in a JSON column. What is not JSON is an error in any mode.
func (c *Column) storeJSON(r *row) *Doc {
	var d *Doc
	fault := docFault{reason: "not a JSON text, may need CAST"}
	switch typ := r.typ(0); {
	case typ.Kind == JSON:
		return r.scalarDoc(0)
	case typ.IsString(), typ.Variant == Bit:
		d, fault = r.parsedDoc(r.docText(0))
	}
	if fault.reason == faultTooDeep {
		r.fail(errDocTooDeep)
	} else if fault.reason != "" {
		r.fail(errDocForColumn, fault.reason, fault.at, c.Name)
	}
	return d
}

// warnOfDoc warns that a JSON argument is no number of some type, or is beyond its range.
func (r *row) warnOfDoc(k int, c condition, typeName string) {
	r.warn(c, typeName, r.e.args[k].describe())
}

func (r *row) docAsInt(k int) int64 {
	switch d := r.args[k].Doc(r.at); d.kind {
	case docInt, docUnsigned, docBoolean:
		return d.bits
	case docDouble:
		if math.Abs(d.double()) >= 1<<63 {
			r.warnOfDoc(k, errDocOutOfRange, "INTEGER")
		}
		return roundFloat(d.double())
	case docDecimal:
		n, inRange := d.exact().int(false)
		if !inRange {
			r.warn(errTruncatedValue, "DECIMAL", d.text)
		}
		return n
	case docString:
		n, _, clean := parseInt(d.text)
		if !clean || !isDigit(d.text[len(d.text)-1]) {
			r.warnOfDoc(k, errDocForCast, "INTEGER")
		}
		return n
	}
	r.warnOfDoc(k, errDocForCast, "INTEGER")
	return 0
}

func (r *row) docAsFloat(k int) float64 {
	switch d := r.args[k].Doc(r.at); d.kind {
	case docInt, docBoolean:
		return float64(d.bits)
	case docUnsigned:
		return float64(uint64(d.bits))
	case docDouble:
		return d.double()
	case docDecimal:
		return d.exact().float()
	case docString:
		f, rest, inRange := parseFloat(d.text)
		if !inRange {
			r.warnOfDoc(k, errDocOutOfRange, "DOUBLE")
		} else if rest != "" {
			r.warnOfDoc(k, errDocForCast, "DOUBLE")
		}
		return f
	}
	r.warnOfDoc(k, errDocForCast, "DOUBLE")
	return 0
}

func (r *row) docAsDecimal(k int) Dec {
	switch d := r.args[k].Doc(r.at); {
	case d.isNumber(), d.kind == docBoolean:
		return r.withinDecimal(d.exact())
	case d.kind == docString:
		number, rest, ok := parseDec(d.text)
		if !ok || !isBlank(rest) {
			r.warnOfDoc(k, errDocForCast, "DECIMAL")
		}
		return r.withinDecimal(number)
	}
	r.warnOfDoc(k, errDocForCast, "DECIMAL")
	return Dec{}
}
