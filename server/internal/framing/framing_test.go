package framing

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/yospf/yospf/server/internal/budget"
)

func reader(in io.Reader, chunked bool, limit int) *Reader {
	r := NewReader(in, &budget.Buffer{Limit: limit})
	r.Chunked = chunked
	return r
}

const refused = "(refused)"

func readAll(r *Reader) (messages []string, err error) {
	for {
		message, err := r.Read()
		if errors.Is(err, budget.ErrTooBig) {
			message = refused
		} else if err != nil {
			return messages, err
		}
		messages = append(messages, message)
	}
}

// The example of RFC 6242 4.2.
const rfcExample = "\n#4\n<rpc\n#18\n message-id=\"102\"\n\n#79\n" +
	"     xmlns=\"urn:ietf:params:xml:ns:netconf:base:1.0\">\n  <close-session/>\n</rpc>\n##\n"

func TestRead(t *testing.T) {
	long := strings.Repeat("x", 201)
	for _, c := range []struct {
		name, input string
		chunked     bool
		want        []string
		fault       string
	}{
		{"RFC 6242 4.2", rfcExample, true, []string{"<rpc message-id=\"102\"\n" +
			"     xmlns=\"urn:ietf:params:xml:ns:netconf:base:1.0\">\n  <close-session/>\n</rpc>"}, "EOF"},
		{"line ends between chunked messages", "\n\n#1\na\n##\n\r\n\n#1\nb\n##\n\n", true, []string{"a", "b"}, "EOF"},
		{"line ends between delimited messages", "a]]>]]>\n \nb]]]>]]>\n", false, []string{"a", "b]"}, "EOF"},
		{"delimiters inside a chunk", "\n#10\n]]>]]>\n##\n\n##\n", true, []string{"]]>]]>\n##\n"}, "EOF"},
		{"no chunk", "\n##\n", true, nil, "at least one chunk"},
		{"size zero", "\n#0\n\n##\n", true, nil, "in the size"},
		{"leading zero", "\n#01\na\n##\n", true, nil, "in the size"},
		{"no size", "\n#\n", true, nil, "in the size"},
		{"negative size", "\n#-1\n", true, nil, "in the size"},
		{"size past the RFC's", "\n#4294967296\n", true, nil, "larger than 4294967295"},
		{"size too small", "\n#1\nab\n##\n", true, nil, "size in bytes"},
		{"old framing after base:1.1", "<rpc/>]]>]]>", true, nil, "must send chunks"},
		{"cut in a chunk", "\n#5\nab", true, nil, "unexpected EOF"},
		{"cut before the delimiter", "a]]>]]", false, nil, "unexpected EOF"},
		{"huge chunk, refused before it arrives", "\n#4294967295\n", true, []string{refused}, "unexpected EOF"},
		{"too big in chunks", "\n#1\na\n#201\n" + long + "\n#1\na\n##\n\n#1\nb\n##\n", true, []string{refused, "b"}, "EOF"},
		{"too big, delimited", long + "]]>]]>" + long[1:] + "]]>]]>", false, []string{refused, long[1:]}, "EOF"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, in := range []io.Reader{strings.NewReader(c.input), iotest.OneByteReader(strings.NewReader(c.input))} {
				got, err := readAll(reader(in, c.chunked, 200))
				if !slices.Equal(got, c.want) || !strings.Contains(err.Error(), c.fault) || (c.fault == "EOF") != errors.Is(err, io.EOF) {
					t.Errorf("got %q, %v; want %q, %s", got, err, c.want, c.fault)
				}
			}
		})
	}
}

func TestLargeMessagesShareABudget(t *testing.T) {
	shared := budget.New(budget.Allowance)
	open := func(size int) *Reader {
		return NewReader(strings.NewReader(strings.Repeat("x", size)+endOfMessage), &budget.Buffer{Limit: 1 << 30, Shared: shared})
	}
	first := open(2 * budget.Allowance)
	if _, err := first.Read(); err != nil {
		t.Fatal(err)
	}
	if _, err := open(budget.Allowance + 1).Read(); !errors.Is(err, budget.ErrExhausted) {
		t.Errorf("a second large message: %v", err)
	}
	if _, err := open(budget.Allowance).Read(); err != nil {
		t.Errorf("an ordinary message: %v", err)
	}
	if _, err := first.Read(); !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	if _, err := open(2 * budget.Allowance).Read(); err != nil {
		t.Errorf("after the first was done: %v", err)
	}
}

func TestRoundTrip(t *testing.T) {
	sizes := rapid.OneOf(rapid.IntRange(1, 99), rapid.IntRange(chunkSize-2, chunkSize+2), rapid.Just(2*chunkSize))
	rapid.Check(t, func(t *rapid.T) {
		var wire bytes.Buffer
		w := NewWriter(&wire)
		w.Chunked = rapid.Bool().Draw(t, "chunked")
		var want []string
		for _, size := range rapid.SliceOfN(sizes, 1, 3).Draw(t, "sizes") {
			message := strings.Repeat("a]]>\n##\n", size/8+1)[:size-1] + "z"
			cut := rapid.IntRange(0, size).Draw(t, "cut")
			_, first := w.WriteString(message[:cut])
			_, second := w.Write([]byte(message[cut:]))
			if err := errors.Join(first, second, w.End()); err != nil {
				t.Fatal(err)
			}
			want = append(want, message)
		}
		if got, err := readAll(reader(&wire, w.Chunked, 1<<20)); !slices.Equal(got, want) || !errors.Is(err, io.EOF) {
			t.Fatalf("read %d of %d messages back: %v", len(got), len(want), err)
		}
	})
}

var chunkHeader = regexp.MustCompile(`^\n#([1-9][0-9]{0,9})\n`)

// wellFramed returns the messages at the start of a whole input, as RFC 6242's grammar has them.
func wellFramed(input string, chunked bool) (messages []string) {
	for {
		input = strings.TrimLeft(input, " \t\r\n")
		message, rest, whole := strings.Cut(input, endOfMessage)
		if chunked {
			message, rest = "", "\n"+input
			for header := chunkHeader.FindStringSubmatch(rest); header != nil; header = chunkHeader.FindStringSubmatch(rest) {
				size, _ := strconv.Atoi(header[1])
				if rest = rest[len(header[0]):]; size > len(rest) {
					return messages
				}
				message, rest = message+rest[:size], rest[size:]
			}
			rest, whole = strings.CutPrefix(rest, endOfChunks)
			whole = whole && message != ""
		}
		if !whole {
			return messages
		}
		messages, input = append(messages, message), rest
	}
}

func FuzzRead(f *testing.F) {
	f.Add(rfcExample, true)
	f.Add("\n#1\na\n##\n\n#2\nbc\n#1\nd\n##\n", true)
	f.Add("<a/>]]>]]>\n<b>]]]>]]>]]>", false)
	f.Fuzz(func(t *testing.T, input string, chunked bool) {
		const limit = 16
		want := wellFramed(input, chunked)
		for i, message := range want {
			if len(message) > limit {
				want[i] = refused
			}
		}
		for _, in := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
			got, _ := readAll(reader(in, chunked, limit))
			// A message is refused before it is known to be whole.
			if !slices.Equal(got, want) && !slices.Equal(got, append(want, refused)) {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
	})
}
