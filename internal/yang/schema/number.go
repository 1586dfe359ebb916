package schema

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// Bounds returns the whole range of a numeric type, or of a length.
func (b Base) Bounds() Interval {
	switch b {
	case Int8, Int16, Int32, Int64:
		largest := uint64(1)<<(8<<(b-Int8)-1) - 1
		return Interval{Min: ^largest, Max: largest}
	case Decimal64:
		return Int64.Bounds()
	case Uint8, Uint16, Uint32:
		return Interval{Max: 1<<(8<<(b-Uint8)) - 1}
	}
	return Interval{Max: math.MaxUint64}
}

func (t *Type) within(i Interval, n uint64) bool {
	if t.Base.Signed() {
		return int64(i.Min) <= int64(n) && int64(n) <= int64(i.Max)
	}
	return i.Min <= n && n <= i.Max
}

func (t *Type) inRange(n uint64) bool {
	if t.Range == nil {
		return t.within(t.Base.Bounds(), n)
	}
	for _, i := range t.Range.Intervals {
		if t.within(i, n) {
			return true
		}
	}
	return false
}

func (t *Type) describeRange() string {
	intervals := []Interval{t.Base.Bounds()}
	if t.Range != nil {
		intervals = t.Range.Intervals
	}
	parts := make([]string, len(intervals))
	for n, i := range intervals {
		parts[n] = t.FormatNumber(i.Min)
		if i.Max != i.Min {
			parts[n] += ".." + t.FormatNumber(i.Max)
		}
	}
	return strings.Join(parts, " | ")
}

// FormatNumber returns the canonical text of a number held as in an Interval.
func (t *Type) FormatNumber(n uint64) string {
	if !t.Base.Signed() {
		return strconv.FormatUint(n, 10)
	}
	if t.Base != Decimal64 {
		return strconv.FormatInt(int64(n), 10)
	}
	sign := ""
	if int64(n) < 0 {
		sign, n = "-", -n
	}
	digits, scale := strconv.FormatUint(n, 10), int(t.FractionDigits)
	digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
	point := len(digits) - scale
	// RFC 7950 9.3.2: one digit stays on each side of the point.
	return sign + digits[:point] + "." + digits[point:point+1] + strings.TrimRight(digits[point+1:], "0")
}

// ScanNumber reads a number or length into the form of an Interval's bound,
// without checking restrictions. Its errors are strconv.ErrSyntax and ErrRange.
func (t *Type) ScanNumber(text string) (uint64, error) {
	negative := strings.HasPrefix(text, "-")
	if negative || strings.HasPrefix(text, "+") {
		text = text[1:]
	}
	if t.Base == Decimal64 {
		whole, fraction, hasPoint := strings.Cut(text, ".")
		if whole == "" || hasPoint && fraction == "" {
			return 0, strconv.ErrSyntax
		}
		fraction = strings.TrimRight(fraction, "0")
		if len(fraction) > int(t.FractionDigits) {
			return 0, strconv.ErrSyntax
		}
		text = whole + fraction + strings.Repeat("0", int(t.FractionDigits)-len(fraction))
	}
	n, err := strconv.ParseUint(text, 10, 64)
	switch {
	case err != nil:
		return 0, errors.Unwrap(err)
	case n == 0:
		return 0, nil
	case !t.Base.Signed() && negative, t.Base.Signed() && (n > 1<<63 || n == 1<<63 && !negative):
		return 0, strconv.ErrRange
	case negative:
		return -n, nil
	}
	return n, nil
}

func (t *Type) parseNumber(text string) (string, *ValueError) {
	n, err := t.ScanNumber(text)
	switch {
	case errors.Is(err, strconv.ErrSyntax) && t.Base == Decimal64:
		return "", invalid("is not a decimal number with at most %d fraction digits", t.FractionDigits)
	case errors.Is(err, strconv.ErrSyntax):
		return "", invalid("is not a whole number in the range %s", t.describeRange())
	case err != nil || !t.inRange(n):
		var violation Violation
		if t.Range != nil {
			violation = t.Range.Violation
		}
		return "", violation.or("is outside the range %s", t.describeRange())
	case t.Base != Decimal64 && text[0] >= '1':
		return text, nil
	}
	return t.FormatNumber(n), nil
}
