package expr

import (
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// Dec is an exact number: an integer with some places after its point. It takes no memory
// of its own up to 128 bits. Its methods do not change it.
type Dec struct {
	coef   apd.BigInt
	places int
}

// mostDigits is the digits that MySQL has room for while it computes with a DECIMAL.
const mostDigits = 81

// powersOfTen has those that fit in an int64.
var powersOfTen = func() (powers [19]int64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 10 * powers[i-1]
	}
	return powers
}()

var widePowersOfTen = func() (powers [3 * mostDigits]apd.BigInt) {
	powers[0].SetInt64(1)
	for i := 1; i < len(powers); i++ {
		powers[i].Mul(&powers[i-1], apd.NewBigInt(10))
	}
	return powers
}()

func powerOfTen(n int) *apd.BigInt {
	if n < len(widePowersOfTen) {
		return &widePowersOfTen[n]
	}
	return new(apd.BigInt).Exp(&widePowersOfTen[1], apd.NewBigInt(int64(n)), nil)
}

func decOf(coef int64, places int) (d Dec) {
	d.coef.SetInt64(coef)
	d.places = places
	return d
}

func decOfInt(n int64, unsigned bool) (d Dec) {
	if !unsigned {
		return decOf(n, 0)
	}
	d.coef.SetUint64(uint64(n))
	return d
}

// decOfFloat returns the shortest decimal that reads back as f.
func decOfFloat(f float64) Dec {
	d, _, _ := parseDec(strconv.FormatFloat(f, 'e', -1, 64))
	return d
}

// DecOf converts from apd's form.
func DecOf(from *apd.Decimal) (d Dec) {
	if d.coef.Set(&from.Coeff); from.Negative {
		d = d.neg()
	}
	d.places = -int(from.Exponent)
	return d.Round(max(d.places, 0))
}

// Apd converts to apd's form.
func (d Dec) Apd() *apd.Decimal {
	to := &apd.Decimal{Exponent: -int32(d.places), Negative: d.sign() < 0}
	to.Coeff.Abs(&d.coef)
	return to
}

// Type returns the type of the number as a literal.
func (d Dec) Type() Type {
	return DecimalType(int64(max(d.wholeDigits(), 1)+d.places), d.places)
}

// parseDec reads the number that text starts with, after any spaces. ok is false if there is none.
// A number too small for MySQL's digits is 0, and one too large has more than mostDigits.
func parseDec(text string) (d Dec, rest string, ok bool) {
	number, rest := cutNumber(text)
	if number == "" {
		return d, text, false
	}
	mantissa, exponent := number, 0
	if at := strings.IndexAny(number, "eE"); at >= 0 {
		// One that is out of range is read as the nearest.
		wide, _ := strconv.ParseInt(number[at+1:], 10, 32)
		mantissa, exponent = number[:at], int(wide)
	}
	whole, fraction, _ := strings.Cut(strings.TrimLeft(mantissa, "+-"), ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	d.places = len(fraction) - exponent
	if excess := len(digits) - 2*mostDigits; excess > 0 {
		digits, d.places = digits[:2*mostDigits], d.places-excess
	}
	if digits == "" || d.places-len(digits) > mostDigits {
		return decOf(0, max(0, min(d.places, MaxScale))), rest, true
	}
	if d.coef.SetString(digits, 10); mantissa[0] == '-' {
		d = d.neg()
	}
	d.places = max(d.places, -mostDigits)
	return d.Round(max(0, min(d.places, mostDigits))), rest, true
}

// String returns the number with all its places.
func (d Dec) String() string {
	digits, negative := strings.CutPrefix(d.coef.String(), "-")
	if d.places > 0 {
		digits = strings.Repeat("0", max(0, d.places+1-len(digits))) + digits
		digits = digits[:len(digits)-d.places] + "." + digits[len(digits)-d.places:]
	}
	if negative {
		return "-" + digits
	}
	return digits
}

// Round returns the number with so many places, taking halves away from zero. With fewer than none it rounds to tens or hundreds.
func (d Dec) Round(places int) Dec { return d.rescale(places, true) }

// shown returns the number with so many places, or with as many as MySQL has room for. It counts the digits
// on each side of the point in words of nine.
func (d Dec) shown(places int) Dec {
	if d = d.Round(places).normal(); d.coef.IsInt64() {
		return d
	}
	return d.truncate(max(0, min(places, mostDigits-inWords(d.wholeDigits()))))
}

// inWords returns the digits in the words of nine that so many digits need.
func inWords(digits int) int { return (digits + 8) / 9 * 9 }

// truncate is Round towards zero.
func (d Dec) truncate(places int) Dec { return d.rescale(places, false) }

func (d Dec) rescale(places int, rounds bool) (to Dec) {
	if places == d.places && places >= 0 {
		return d
	}
	if to.places = max(places, 0); places >= d.places {
		to.coef.Mul(&d.coef, powerOfTen(to.places-d.places))
		return to
	}
	var rest apd.BigInt
	unit := powerOfTen(d.places - places)
	to.coef.QuoRem(&d.coef, unit, &rest)
	if rest.Add(&rest, &rest); rounds && rest.CmpAbs(unit) >= 0 {
		to.coef.Add(&to.coef, rest.SetInt64(int64(d.sign())))
	}
	if places < 0 {
		to.coef.Mul(&to.coef, powerOfTen(-places))
	}
	return to
}

// sign does not ask apd, which may keep the sign of a zero.
func (d Dec) sign() int {
	if d.coef.BitLen() == 0 {
		return 0
	}
	return d.coef.Sign()
}

func (d Dec) neg() (to Dec) {
	if d.sign() == 0 {
		return d
	}
	to.coef.Neg(&d.coef)
	to.places = d.places
	return to
}

func (d Dec) abs() Dec {
	if d.sign() < 0 {
		return d.neg()
	}
	return d
}

// normal takes the sign from a zero.
func (d Dec) normal() Dec {
	if d.sign() == 0 {
		return decOf(0, d.places)
	}
	return d
}

func aligned(a, b Dec) (Dec, Dec) {
	places := max(a.places, b.places)
	return a.Round(places), b.Round(places)
}

func (d Dec) cmp(other Dec) int {
	if signs := d.sign() - other.sign(); signs != 0 || d.sign() == 0 {
		return max(-1, min(signs, 1))
	}
	a, b := aligned(d, other)
	return a.coef.Cmp(&b.coef)
}

func (d Dec) add(other Dec) (sum Dec) {
	a, b := aligned(d, other)
	sum.coef.Add(&a.coef, &b.coef)
	sum.places = a.places
	return sum.normal()
}

func (d Dec) sub(other Dec) Dec { return d.add(other.neg()) }

func (d Dec) mul(other Dec) (product Dec) {
	product.coef.Mul(&d.coef, &other.coef)
	product.places = d.places + other.places
	return product.normal()
}

// quo returns a quotient that is cut off after so many places. The divisor must not be zero.
func (d Dec) quo(divisor Dec, places int) (quotient Dec) {
	a, b := aligned(d, divisor)
	quotient.coef.Mul(&a.coef, powerOfTen(places))
	quotient.coef.Quo(&quotient.coef, &b.coef)
	quotient.places = places
	return quotient.normal()
}

// rem returns a remainder with the sign of the dividend. The divisor must not be zero.
func (d Dec) rem(divisor Dec) (rest Dec) {
	a, b := aligned(d, divisor)
	rest.coef.Rem(&a.coef, &b.coef)
	rest.places = a.places
	return rest.normal()
}

// wholeDigits returns how many digits come before the point.
func (d Dec) wholeDigits() int {
	if d.sign() == 0 {
		return 0
	}
	return max(0, int(apd.NumDigits(&d.coef))-d.places)
}

// float returns the nearest DOUBLE.
func (d Dec) float() float64 {
	const exact = 1 << 53
	if d.coef.IsInt64() && d.places < len(powersOfTen) {
		if n := d.coef.Int64(); n > -exact && n < exact {
			return float64(n) / float64(powersOfTen[d.places])
		}
	}
	f, _ := strconv.ParseFloat(d.String(), 64) // No DECIMAL is beyond a DOUBLE.
	return f
}

// int returns the nearest BIGINT or BIGINT UNSIGNED, and whether that is the rounded number itself.
func (d Dec) int(unsigned bool) (n int64, inRange bool) {
	switch whole := d.Round(0).normal(); {
	case unsigned && whole.coef.IsUint64():
		return int64(whole.coef.Uint64()), true
	case !unsigned && whole.coef.IsInt64():
		return whole.coef.Int64(), true
	case unsigned && whole.sign() < 0:
		return 0, false
	case unsigned:
		return -1, false
	case whole.sign() < 0:
		return math.MinInt64, false
	}
	return math.MaxInt64, false
}

// clamp returns the nearest value of DECIMAL(precision, scale), and whether that is the rounded number itself.
func (d Dec) clamp(precision int64, scale int) (nearest Dec, inRange bool) {
	if d = d.Round(scale).normal(); d.coef.CmpAbs(powerOfTen(int(precision))) < 0 {
		return d, true
	}
	nearest.coef.Sub(powerOfTen(int(precision)), powerOfTen(0))
	if nearest.places = scale; d.sign() < 0 {
		nearest = nearest.neg()
	}
	return nearest, false
}
