package numbers

import (
	"net/url"
	"strings"
	"unicode"
)

// Match says whether a dial string is one of the set's numbers. The match is
// exact, because ordinary numbers begin like emergency ones. These are
// dropped first:
//
//   - separators: white space, dashes, dots, slashes, brackets, direction marks
//   - a tel: prefix, and the caller ID prefixes *31# and #31#
//   - a post-dial part or URI parameters, from the first , ; p or w
//
// Decimal digits of any script count. An address, with its @, never matches.
// A urn:service:sos URN always does, and stands in the entry's Digits.
//
// Match allocates nothing, unless the dial string is a URI.
func (s Set) Match(dial string) (Entry, bool) {
	if entry, ok := s.matchDigits(dial); ok || !strings.Contains(dial, ":") {
		return entry, ok
	}
	scheme, rest, _ := strings.Cut(strings.TrimFunc(dial, isBlank), ":")
	switch lowerASCII(scheme) {
	case "tel":
		if number, err := url.PathUnescape(rest); err == nil {
			return s.matchDigits(number)
		}
	case "urn":
		return matchURN("urn:" + lowerASCII(rest))
	}
	return Entry{}, false
}

func (s Set) matchDigits(dial string) (Entry, bool) {
	var buffer [len("*31#") + MaxDigits]byte
	digits, ok := normalize(buffer[:0], dial)
	if !ok {
		return Entry{}, false
	}
	i := s.index(string(digits))
	if i < 0 && len(digits) > 4 && (digits[0] == '*' || digits[0] == '#') && string(digits[1:4]) == "31#" {
		i = s.index(string(digits[4:]))
	}
	if i < 0 {
		return Entry{}, false
	}
	return s[i], true
}

func matchURN(urn string) (Entry, bool) {
	subservice, found := strings.CutPrefix(urn, sosURN+".")
	switch {
	case urn == sosURN:
		return Entry{Number: Number{Digits: urn}, Sources: FromBuiltin}, true
	case found && badSublabels(subservice) < 0:
		return Entry{Number: withSubservice(urn, subservice), Sources: FromBuiltin}, true
	}
	return Entry{}, false
}

// normalize appends the dialled characters to digits, up to its capacity.
func normalize(digits []byte, dial string) ([]byte, bool) {
	for i, r := range dial {
		if r >= '！' && r <= '～' { // full-width forms of ASCII
			r += '!' - '！'
		}
		switch {
		case '0' <= r && r <= '9', r == '*', r == '#', 'a' <= r && r <= 'c':
		case 'A' <= r && r <= 'C':
			r += 'a' - 'A'
		case r == ',', r == ';':
			return digits, !strings.Contains(dial[i:], "@")
		case r == 'p', r == 'w', r == 'P', r == 'W':
			// Only before tones, so that "911 pizza" is no emergency.
			return digits, strings.Trim(dial[i:], "0123456789*#,;pwPW -") == ""
		case strings.ContainsRune("-./()[]", r), isBlank(r), r == '−', unicode.Is(unicode.Pd, r):
			continue
		case unicode.IsDigit(r):
			r = '0' + digitValue(r)
		default:
			return nil, false
		}
		if len(digits) == cap(digits) {
			return nil, false
		}
		digits = append(digits, byte(r))
	}
	return digits, true
}

func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

// digitValue relies on Unicode's promise that digits come in runs from 0 to 9.
func digitValue(r rune) rune {
	zero := r
	for unicode.IsDigit(zero - 1) {
		zero--
	}
	return (r - zero) % 10
}
