package packet

import "bytes"

// LSA is one instance of an LSA. It is never changed after it is made, so any
// goroutine may read it. Header.Age is its age at that moment.
type LSA struct {
	Header
	format Format
	raw    []byte
}

// NewLSA encodes an LSA. It fills in the header's length and checksum.
func NewLSA(f Format, h Header, body Body) (*LSA, error) {
	data, err := f.EncodeBody(h.Key, body)
	if err != nil {
		return nil, err
	}
	return AssembleLSA(f, h, data)
}

// AssembleLSA makes an LSA from a body that EncodeBody returned. It fills in
// the header's length and checksum.
func AssembleLSA(f Format, h Header, body []byte) (*LSA, error) {
	if err := checkBodyLen(h.Key, body); err != nil {
		return nil, err
	}
	return assemble(f, h, body), nil
}

func checkBodyLen(key Key, body []byte) error {
	if n := LSAHeaderLen + len(body); n > MaxLSALen {
		return errorf(TooLong, "%d bytes, and the limit is %d", n, MaxLSALen).in(key)
	}
	return nil
}

func assemble(f Format, h Header, body []byte) *LSA {
	h.Length, h.Checksum = uint16(LSAHeaderLen+len(body)), 0
	raw := append(f.appendHeader(make([]byte, 0, h.Length), h), body...)
	be.PutUint16(raw[16:], fletcher(raw))
	return &LSA{Header: f.decodeHeader(raw), format: f, raw: raw}
}

// ParseLSA copies and checks the LSA that fills b.
func ParseLSA(f Format, b []byte) (*LSA, error) {
	if len(b) < LSAHeaderLen || int(be.Uint16(b[18:])) != len(b) {
		return nil, errorf(MalformedLSA, "the length field does not match the %d bytes given", len(b))
	}
	l, _, err := parseLSA(f, b, nil)
	if err != nil {
		return nil, err
	}
	return l, nil
}

// parseLSA takes bytes whose length field has been checked.
func parseLSA(f Format, b []byte, buffer *BodyBuffer) (l *LSA, warnings []*Error, err *Error) {
	h := f.decodeHeader(b)
	switch {
	case !fletcherValid(b):
		return nil, nil, errorf(BadLSAChecksum, "checksum %#04x is wrong", h.Checksum).in(h.Key)
	case h.Scope == ScopeInvalid:
		return nil, nil, errorf(BadLSAType, "its flooding scope is not defined").in(h.Key)
	case h.Sequence < InitialSequence:
		return nil, nil, errorf(MalformedLSA, "sequence number 0x80000000 is reserved").in(h.Key)
	}
	d := decoder{format: f, key: h.Key, buffer: buffer}
	d.body(b[LSAHeaderLen:])
	if d.err != nil {
		if d.err.Reason == MalformedLSA {
			return nil, nil, d.err
		}
		d.warnings = append(d.warnings, d.err)
	}
	// The copy lets go of the packet, which a single LSA would otherwise pin.
	l = withRoomFor(len(b))
	l.Header, l.format, l.raw = h, f, append(l.raw, b...)
	return l, d.warnings, nil
}

// withRoomFor makes one object of a summary or external LSA and its bytes, which
// leaves the collector half as many to mark. Both fill a size class.
func withRoomFor(size int) *LSA {
	const small, medium = 40, 72
	switch {
	case size <= small:
		both := new(struct {
			LSA
			room [small]byte
		})
		both.raw = both.room[:0]
		return &both.LSA
	case size <= medium:
		both := new(struct {
			LSA
			room [medium]byte
		})
		both.raw = both.room[:0]
		return &both.LSA
	}
	return &LSA{}
}

// Format returns the format that the LSA is encoded in.
func (l *LSA) Format() Format { return l.format }

// Bytes returns the whole LSA. The caller must not change it.
func (l *LSA) Bytes() []byte { return l.raw[:len(l.raw):len(l.raw)] }

// BodyBytes returns what follows the header. The caller must not change it.
func (l *LSA) BodyBytes() []byte { return l.Bytes()[LSAHeaderLen:] }

// Body decodes the body anew. The values of unknown TLVs point into the LSA and
// must not be changed. An LSA whose body has an error takes no part in routing.
func (l *LSA) Body() (Body, error) { return l.BodyIn(nil) }

// BodyIn is Body with a result that may lie in the buffer. What the result points to does not.
func (l *LSA) BodyIn(buffer *BodyBuffer) (Body, error) {
	d := decoder{format: l.format, key: l.Key, buffer: buffer}
	body := d.body(l.BodyBytes())
	if d.err != nil {
		return nil, d.err
	}
	return body, nil
}

// BodyAs decodes the body, and reports whether it is a usable T.
func BodyAs[T Body](l *LSA) (T, bool) {
	body, _ := l.Body()
	typed, ok := body.(T)
	return typed, ok
}

// SameContent reports whether two instances have the same options and body
// (RFC 2328 13.2). Whether either is at MaxAge is left to the caller.
func (l *LSA) SameContent(o *LSA) bool {
	return l.Options == o.Options && bytes.Equal(l.BodyBytes(), o.BodyBytes())
}

// Renew returns the same content as a new instance of age 0.
func (l *LSA) Renew(sequence int32) *LSA {
	h := l.Header
	h.Sequence, h.Age = sequence, 0
	return assemble(l.format, h, l.BodyBytes())
}

// WithAge returns the same instance at another age.
func (l *LSA) WithAge(age uint16) *LSA {
	aged := &LSA{Header: l.Header, format: l.format, raw: l.AppendTo(nil, age)}
	aged.Age = min(age, MaxAge)
	return aged
}

// AppendTo appends the LSA's bytes with the given age, which the checksum does
// not cover.
func (l *LSA) AppendTo(b []byte, age uint16) []byte {
	b = append(b, l.raw...)
	be.PutUint16(b[len(b)-len(l.raw):], min(age, MaxAge))
	return b
}
