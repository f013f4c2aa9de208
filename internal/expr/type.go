package expr

import "github.com/dolthub/go-mysql-server/sql"

// Kind says how a type's values are held in a [Vector].
type Kind uint8

// The kinds of value.
const (
	// Null is the kind of the literal NULL.
	Null Kind = iota
	// Int is held as 64 bits, which Type.Unsigned says how to read.
	Int
	// Decimal is held as an integer that has Type.Held places after its point.
	Decimal
	Double
	// Text is held as UTF-8 whatever its character set, or as bytes if its collation is binary.
	Text
	// Enum is held as its member's position from 1, and Set as a bit for each member.
	Enum
	Set
	// Date and Datetime are held as a [Timestamp].
	Date
	Datetime
	// Time is held as microseconds.
	Time
	JSON
)

// Variant tells apart the types of one kind that behave differently somewhere.
type Variant uint8

// The variants. Each belongs to one kind.
const (
	Plain Variant = iota
	// Boolean is the Int that a condition gives. JSON takes it for true or false.
	Boolean
	// Year and Bit are unsigned Ints. The Length of a Bit is in bits.
	Year
	Bit
	// Float is a Double that has been rounded to 32 bits.
	Float
	// Fixed is the Text of CHAR and BINARY, and Blob that of TEXT and BLOB, whose Length is in bytes.
	Fixed
	Blob
	// Hex is a hexadecimal or bit literal: binary Text that is an unsigned integer where a number is wanted.
	Hex
	// Dated is the Text of a date or a time that was computed from text, as by DATE_ADD. It is read as that date or time.
	Dated
	// Geometry is binary Text in MySQL's internal format.
	Geometry
	// Instant is the Datetime of TIMESTAMP.
	Instant
)

// Coercibility ranks an operand's claim to decide a collation. The lowest wins.
type Coercibility uint8

// The ranks are those that COERCIBILITY() shows.
const (
	Explicit Coercibility = iota
	Conflicted
	Implicit
	SystemConstant
	Coercible
	Numeric
	Ignorable
)

// MySQL's limits on types.
const (
	MaxPrecision = 65
	MaxScale     = 30
	// MaxFraction is the most places of a second.
	MaxFraction = 6
	// Unscaled is the Scale of a Double or a Time that shows as many places as it needs.
	Unscaled = 31
	// LongLength is the Length of LONGTEXT and LONGBLOB.
	LongLength = 1<<32 - 1
)

// Type is the type of an expression or a column.
type Type struct {
	Kind     Kind
	Variant  Variant
	Unsigned bool
	Nullable bool
	// Zerofill pads the text of a number with zeros to Width characters.
	Zerofill bool
	Width    uint8
	// Bits is the size of an integer column, or 0 for 64.
	Bits uint8

	Coercibility Coercibility
	Collation    sql.CollationID
	// BeyondASCII marks computed text that MySQL does not know to be ASCII, and so will not join to text of a narrower character set.
	BeyondASCII bool

	// Length is the most digits of a number, or the most characters of text.
	Length int64
	// Scale is the places that a number or a time shows after its point.
	Scale int
	// Held is the places that a Decimal keeps. A quotient keeps more than it shows, which is why 1/3*3 is 1.0000.
	Held int
	// Members are the names in an Enum or a Set.
	Members []string
}

// Types that take no parameters.
var (
	NullType    = Type{Kind: Null, Nullable: true, Coercibility: Ignorable, Collation: sql.Collation_binary}
	BooleanType = Type{Kind: Int, Variant: Boolean, Length: 1, Coercibility: Numeric}
	DoubleType  = Type{Kind: Double, Length: 17, Scale: Unscaled, Coercibility: Numeric}
	FloatType   = Type{Kind: Double, Variant: Float, Length: 12, Scale: Unscaled, Coercibility: Numeric}
	YearType    = Type{Kind: Int, Variant: Year, Unsigned: true, Length: 4, Coercibility: Numeric}
	DateType    = Type{Kind: Date, Coercibility: Numeric}
	JSONType    = Type{Kind: JSON, Length: LongLength, Coercibility: Implicit, Collation: sql.Collation_utf8mb4_bin}
	// BigintType and UnsignedType hold any value of 64 bits.
	BigintType   = IntType(19, false)
	UnsignedType = IntType(20, true)
)

// IntType returns the type of integers with at most so many digits.
func IntType(digits int64, unsigned bool) Type {
	return Type{Kind: Int, Unsigned: unsigned, Length: min(digits, MaxPrecision), Coercibility: Numeric}
}

// DecimalType returns DECIMAL(precision, scale), or the nearest that MySQL has.
func DecimalType(precision int64, scale int) Type {
	shown := min(scale, MaxScale)
	return Type{Kind: Decimal, Length: min(max(precision, int64(shown), 1), MaxPrecision), Scale: shown, Held: scale, Coercibility: Numeric}
}

// TextType returns the type of computed text with at most so many characters.
func TextType(length int64, collation sql.CollationID, rank Coercibility) Type {
	return Type{Kind: Text, Length: max(0, min(length, LongLength)), Collation: collation, Coercibility: rank}
}

// BinaryType returns the type of computed bytes.
func BinaryType(length int64) Type { return TextType(length, sql.Collation_binary, Coercible) }

// DatetimeType returns DATETIME(places).
func DatetimeType(places int) Type {
	return Type{Kind: Datetime, Scale: min(places, MaxFraction), Coercibility: Numeric}
}

// TimeType returns TIME(places).
func TimeType(places int) Type {
	return Type{Kind: Time, Scale: min(places, MaxFraction), Coercibility: Numeric}
}

// IsBinary reports whether the type is a string of bytes.
func (t Type) IsBinary() bool { return t.Kind == Text && t.Collation == sql.Collation_binary }

// IsNumber reports whether the type is an integer, a DECIMAL or a floating-point number.
func (t Type) IsNumber() bool { return t.Kind == Int || t.Kind == Decimal || t.Kind == Double }

// IsTemporal reports whether the type is a date, a time or both.
func (t Type) IsTemporal() bool { return t.HasDate() || t.Kind == Time }

// HasDate reports whether the type is DATE, DATETIME or TIMESTAMP.
func (t Type) HasDate() bool { return t.Kind == Date || t.Kind == Datetime }

// IsString reports whether the type's values are text or bytes, the names in an ENUM or a SET included.
func (t Type) IsString() bool { return t.Kind == Text || t.Kind == Enum || t.Kind == Set }

// orNull returns the type of a result that may be NULL whatever its arguments are.
func (t Type) orNull() Type {
	t.Nullable = true
	return t
}

// beyondASCII returns the type of text that may have any character.
func (t Type) beyondASCII() Type {
	t.BeyondASCII = true
	return t
}

// fraction returns the places of a second that a value of the type has when it is read as a time.
func (t Type) fraction() int {
	if t.IsString() || t.Kind == JSON {
		return MaxFraction
	}
	return min(t.Scale, MaxFraction)
}

// numeric returns the type that a value has as an operand of arithmetic: an Int, a Decimal or a Double.
func (t Type) numeric() Type {
	switch {
	case t.Variant == Bit:
		return IntType(t.Length*30103/100000+1, true)
	case t.Variant == Hex:
		return IntType(min(t.Length*241/100+1, 20), true)
	case t.Kind == Int:
		return IntType(t.Length, t.Unsigned)
	case t.Kind == Decimal:
		number := DecimalType(t.Length, t.Scale)
		number.Held = t.Held
		return number
	case t.IsTemporal():
		digits := int64(14)
		switch t.Kind {
		case Date:
			digits = 8
		case Time:
			digits = 7
		}
		if places := t.fraction(); places > 0 {
			return DecimalType(digits+int64(places), places)
		}
		return IntType(digits, false)
	}
	number := DoubleType
	if t.Kind == Double {
		number.Scale = t.Scale
	}
	return number
}

// wholeDigits returns the most digits before the point of an Int or a Decimal.
func (t Type) wholeDigits() int64 { return t.Length - int64(t.Scale) }

// longestWholeDouble is the most characters that a DOUBLE has before its point.
const longestWholeDouble = 310

// textLength returns the most characters in a value's text.
func (t Type) textLength() int64 {
	point := int64(0)
	if t.Scale > 0 {
		point = 1
	}
	switch t.Kind {
	case Int, Decimal:
		if t.Variant == Bit {
			return (t.Length + 7) / 8
		}
		unsigned := max(t.wholeDigits(), 1) + point + int64(t.Scale)
		if t.Unsigned || t.Variant == Boolean {
			return max(unsigned, int64(t.Width))
		}
		return unsigned + 1
	case Double:
		if t.Scale != Unscaled {
			return longestWholeDouble + point + int64(t.Scale)
		}
		return 23
	case Date:
		return 10
	case Datetime:
		return 19 + point + int64(t.fraction())
	case Time:
		return 10 + point + int64(t.fraction())
	}
	return t.Length
}

// IsOrderedAsInt64 reports whether the type's values sort as the integers of a flat vector do.
func (t *Type) IsOrderedAsInt64() bool {
	return t.IsTemporal() || t.Kind == Decimal || t.Kind == Int && !t.Unsigned
}
