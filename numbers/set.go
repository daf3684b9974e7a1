package numbers

// Sources is a set of the places that a number can come from.
type Sources uint8

// The sources.
const (
	FromBuiltin  Sources = 1 << iota // TS 22.101 10.1.1
	FromSIM                          // the SIM's own file
	FromCellular                     // the serving network's local and extended lists
	FromANQP                         // TS 24.302 Annex I
	FromDNS                          // Annex J
	FromIKEv2                        // Annex K
	FromCountry                      // the built-in country table
)

var sourceNames = []string{"builtin", "sim", "cellular", "anqp", "dns", "ikev2", "country"}

// Names lists the sources in the order of their constants. It is never nil.
func (s Sources) Names() []string { return flagNames(uint8(s), sourceNames) }

// Entry is a number with all its sources.
type Entry struct {
	Number
	Sources Sources
}

// Set is a merged list in which each number appears once.
type Set []Entry

// Add merges in the numbers of one source. Like append, it may change s.
//
// Add the best source first: a number keeps the place of its first mention,
// and the services of the first source that states any.
func (s Set) Add(source Sources, list ...Number) Set {
	for _, n := range list {
		i := s.index(n.Digits)
		switch {
		case n.Digits == "":
		case i < 0:
			s = append(s, Entry{Number: n, Sources: source})
		case s[i].Services == 0 && s[i].Subservice == "":
			s[i] = Entry{Number: n, Sources: s[i].Sources | source}
		default:
			s[i].Sources |= source
		}
	}
	return s
}

// Contains reports whether the set holds exactly these digits.
func (s Set) Contains(digits string) bool { return s.index(digits) >= 0 }

func (s Set) index(digits string) int {
	for i := range s {
		if s[i].Digits == digits {
			return i
		}
	}
	return -1
}
