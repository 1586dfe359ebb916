// Package framing splits a byte stream into NETCONF messages (RFC 6242 4).
package framing

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/yospf/yospf/server/internal/budget"
)

const (
	endOfMessage = "]]>]]>"
	endOfChunks  = "\n##\n"
	readSize     = 8 << 10
)

// SyntaxError is a fault in the chunked framing. The stream cannot be read further.
type SyntaxError string

func (e SyntaxError) Error() string { return string(e) }

// RefusedError reports a message that there is no room for. The next Read
// skips the rest of it.
type RefusedError struct {
	// Start is the beginning of the message, which may hold its message-id.
	Start string
	// Cause is budget.ErrTooBig or budget.ErrExhausted.
	Cause error
}

func (e *RefusedError) Error() string { return e.Cause.Error() }
func (e *RefusedError) Unwrap() error { return e.Cause }

// Reader reads messages.
type Reader struct {
	// Chunked selects the framing of base:1.1. It may change between messages.
	Chunked bool

	in       *bufio.Reader
	message  *budget.Buffer
	skipping bool  // the current message has been refused
	unread   int64 // of the current chunk
}

// NewReader returns a Reader that collects each message in the buffer.
func NewReader(in io.Reader, buffer *budget.Buffer) *Reader {
	return &Reader{in: bufio.NewReaderSize(in, readSize), message: buffer}
}

// ReadHello is Read for the first message. That should end in "]]>]]>", but
// ncclient may send it in chunks.
func (r *Reader) ReadHello() (string, error) {
	first, err := r.skipSpace()
	if err != nil {
		return "", err
	}
	r.Chunked = first == '#'
	return r.Read()
}

// Read returns the next message. The error is io.EOF only between messages.
func (r *Reader) Read() (string, error) {
	r.message.Release()
	if r.skipping {
		if err := r.readRest(); err != nil {
			return "", err
		}
		r.skipping = false
	}
	// Several clients put line ends between their messages.
	if _, err := r.skipSpace(); err != nil {
		return "", err
	}
	if r.Chunked {
		if last, err := r.readChunkHeader("#"); err != nil {
			return "", err
		} else if last {
			return "", SyntaxError("a message needs at least one chunk")
		}
	}
	if err := r.readRest(); err != nil {
		return "", err
	}
	return r.message.String(), nil
}

func (r *Reader) readRest() error {
	if r.Chunked {
		return unexpected(r.readChunks())
	}
	return unexpected(r.readToDelimiter())
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// skipSpace returns the next byte that is not white space, and leaves it unread.
func (r *Reader) skipSpace() (byte, error) {
	for {
		c, err := r.in.ReadByte()
		if err != nil {
			return 0, err
		}
		if c != ' ' && c != '\t' && c != '\r' && c != '\n' {
			return c, r.in.UnreadByte()
		}
	}
}

// available waits for at least n bytes, and returns all that have arrived.
func (r *Reader) available(n int) ([]byte, error) {
	if _, err := r.in.Peek(n); err != nil {
		return nil, err
	}
	return r.in.Peek(r.in.Buffered())
}

// keep moves the first n available bytes into the message.
func (r *Reader) keep(n int) error {
	if !r.skipping {
		piece, _ := r.in.Peek(n)
		if _, err := r.message.Write(piece); err != nil {
			return r.refuse(err)
		}
	}
	_, err := r.in.Discard(n)
	return err
}

func (r *Reader) refuse(cause error) error {
	r.skipping = true
	start := r.message.String()
	if start == "" {
		arrived, _ := r.in.Peek(r.in.Buffered())
		start = string(arrived)
	}
	return &RefusedError{Start: start[:min(len(start), readSize)], Cause: cause}
}

func (r *Reader) readToDelimiter() error {
	for {
		arrived, err := r.available(len(endOfMessage))
		if err != nil {
			return err
		}
		if end := bytes.Index(arrived, []byte(endOfMessage)); end >= 0 {
			if err := r.keep(end); err != nil {
				return err
			}
			_, err := r.in.Discard(len(endOfMessage))
			return err
		}
		// The last bytes may be the beginning of the delimiter.
		if err := r.keep(len(arrived) - len(endOfMessage) + 1); err != nil {
			return err
		}
	}
}

func (r *Reader) readChunks() error {
	for {
		if !r.skipping {
			if err := r.message.Reserve(r.unread); err != nil {
				return r.refuse(err)
			}
		}
		for r.unread > 0 {
			arrived, err := r.available(1)
			if err != nil {
				return err
			}
			n := min(int64(len(arrived)), r.unread)
			if err := r.keep(int(n)); err != nil {
				return err
			}
			r.unread -= n
		}
		if last, err := r.readChunkHeader("\n#"); err != nil || last {
			return err
		}
	}
}

// readChunkHeader reads the opening, then a chunk's size or the end of the chunks.
func (r *Reader) readChunkHeader(opening string) (last bool, err error) {
	for i := 0; ; i++ {
		c, err := r.in.ReadByte()
		switch {
		case err != nil:
			return false, unexpected(err)
		case i < len(opening):
			if c != opening[i] {
				return false, SyntaxError(fmt.Sprintf(`found %q where a chunk should begin with "\n#"; `+
					"a client that announces base:1.1 must send chunks, each with its size in bytes (RFC 6242 4.2)", c))
			}
		case c == '#' && i == len(opening):
			last = true
		case c == '\n' && i > len(opening):
			return last, nil
		case last || c < '0' || c > '9' || c == '0' && r.unread == 0:
			return false, SyntaxError(fmt.Sprintf("found %q in the size of a chunk (RFC 6242 4.2)", c))
		default:
			if r.unread = r.unread*10 + int64(c-'0'); r.unread > math.MaxUint32 {
				return false, SyntaxError("a chunk is larger than 4294967295 bytes (RFC 6242 4.2)")
			}
		}
	}
}
