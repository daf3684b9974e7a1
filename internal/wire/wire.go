// Package wire is the one cursor behind every binary parser, so that bounds
// are checked in one place. It does no I/O.
package wire

import "fmt"

// Error says where in its input a parser gave up, and why.
type Error struct {
	Offset  int    // octets from the start of the input, counted from 0
	Field   string // the standard's name for what was being read
	Problem string
}

func (e *Error) Error() string {
	return fmt.Sprintf("offset %d: %s: %s", e.Offset, e.Field, e.Problem)
}

// Errorf makes an [Error].
func Errorf(offset int, field, format string, args ...any) error {
	return &Error{Offset: offset, Field: field, Problem: fmt.Sprintf(format, args...)}
}

// Reader consumes octets. The first failure sticks, and is shared with the
// reader's parent and children: later reads give zeros and More gives false,
// so a parser checks Err once, at its end.
type Reader struct {
	rest   []byte
	offset int
	err    *error
}

// NewReader reads b from its start.
func NewReader(b []byte) *Reader { return &Reader{rest: b, err: new(error)} }

// Err is the first failure.
func (r *Reader) Err() error { return *r.err }

// More reports whether octets remain and nothing has failed.
func (r *Reader) More() bool { return len(r.rest) > 0 && *r.err == nil }

// Len is the number of octets that remain.
func (r *Reader) Len() int { return len(r.rest) }

// Offset is the position of the next octet in the outermost input.
func (r *Reader) Offset() int { return r.offset }

// Fail records a failure at the given offset, unless one came before it.
func (r *Reader) Fail(offset int, field, format string, args ...any) {
	if *r.err == nil {
		*r.err = Errorf(offset, field, format, args...)
	}
}

// Bytes reads n octets. After a failure it gives nil.
func (r *Reader) Bytes(n int, field string) []byte {
	if n > len(r.rest) {
		r.Fail(r.offset, field, "cut short: needs %d octets, %d left", n, len(r.rest))
	}
	if *r.err != nil {
		return nil
	}
	b := r.rest[:n:n]
	r.rest, r.offset = r.rest[n:], r.offset+n
	return b
}

// Rest reads all that remains.
func (r *Reader) Rest() []byte { return r.Bytes(len(r.rest), "") }

// Byte reads one octet.
func (r *Reader) Byte(field string) byte {
	if b := r.Bytes(1, field); b != nil {
		return b[0]
	}
	return 0
}

// BigEndian16 reads two octets in the order of 3GPP and the IETF.
func (r *Reader) BigEndian16(field string) uint16 {
	if b := r.Bytes(2, field); b != nil {
		return uint16(b[0])<<8 | uint16(b[1])
	}
	return 0
}

// LittleEndian16 reads two octets in the order of IEEE 802.11.
func (r *Reader) LittleEndian16(field string) uint16 {
	v := r.BigEndian16(field)
	return v<<8 | v>>8
}

// Child reads n octets as a reader that cannot see past them.
func (r *Reader) Child(n int, field string) *Reader {
	offset := r.offset
	return &Reader{rest: r.Bytes(n, field), offset: offset, err: r.err}
}

// Prefixed reads a length octet, and that many octets as a child.
func (r *Reader) Prefixed(field string) *Reader {
	return r.Child(int(r.Byte(field)), field)
}

// End fails if octets remain.
func (r *Reader) End(field string) {
	if r.More() {
		r.Fail(r.offset, field, "%d octets too many", len(r.rest))
	}
}
