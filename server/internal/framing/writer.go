package framing

import (
	"io"
	"strconv"
	"sync"
)

const (
	// chunkSize lets a chunk and its framing fill two SSH packets of the usual size.
	chunkSize = 64<<10 - headroom - len(endOfMessage)
	headroom  = len("\n#65536\n")
)

// frame has room for a chunk between its header and a delimiter.
type frame [headroom + chunkSize + len(endOfMessage)]byte

// buffers are shared, so that an idle session holds none.
var buffers = sync.Pool{New: func() any { return new(frame) }}

// Writer streams messages of any size in bounded memory. After the first error
// it discards what it is given and returns that error.
type Writer struct {
	// Chunked selects the framing of base:1.1. It may change between messages.
	Chunked bool

	out     io.Writer
	buffer  *frame
	pending int
	begun   bool
	err     error
}

// NewWriter returns a Writer that starts with the framing of base:1.0.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Write adds to the current message.
func (w *Writer) Write(p []byte) (int, error) { return write(w, p) }

// WriteString adds to the current message.
func (w *Writer) WriteString(text string) (int, error) { return write(w, text) }

func write[T string | []byte](w *Writer, text T) (int, error) {
	if w.buffer == nil {
		w.buffer = buffers.Get().(*frame)
	}
	for rest := text; len(rest) > 0 && w.err == nil; {
		if w.pending == chunkSize {
			w.flush("")
		}
		n := copy(w.buffer[headroom+w.pending:headroom+chunkSize], rest)
		w.pending += n
		rest = rest[n:]
	}
	if w.err != nil {
		return 0, w.err
	}
	return len(text), nil
}

// End finishes a message that is not empty. Nothing follows the delimiter,
// since ncclient stalls on a line end there.
func (w *Writer) End() error {
	if w.Chunked {
		w.flush(endOfChunks)
	} else {
		w.flush(endOfMessage)
	}
	buffers.Put(w.buffer)
	w.buffer, w.begun = nil, false
	return w.err
}

// Retract drops the current message. It reports false if part of it has been sent.
func (w *Writer) Retract() bool {
	w.pending = 0
	return !w.begun
}

// flush sends the pending bytes with their framing in one write.
func (w *Writer) flush(trailer string) {
	start, end := headroom, headroom+w.pending
	if w.Chunked {
		header := "\n#" + strconv.Itoa(w.pending) + "\n"
		start -= len(header)
		copy(w.buffer[start:], header)
	}
	end += copy(w.buffer[end:], trailer)
	if w.err == nil {
		_, w.err = w.out.Write(w.buffer[start:end])
	}
	w.pending, w.begun = 0, true
}
