package codec

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/yospf/yospf/internal/yang/data"
)

var declaredEncoding = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)["']`)
})

var codePages = map[string]*charmap.Charmap{
	"iso-8859-1": charmap.ISO8859_1, "iso_8859-1": charmap.ISO8859_1, "iso8859-1": charmap.ISO8859_1,
	"latin1": charmap.ISO8859_1, "latin-1": charmap.ISO8859_1,
	"iso-8859-2": charmap.ISO8859_2, "iso-8859-15": charmap.ISO8859_15,
	"windows-1250": charmap.Windows1250, "windows-1251": charmap.Windows1251,
	"windows-1252": charmap.Windows1252, "cp1252": charmap.Windows1252,
}

// ToUTF8 returns the text of a file as UTF-8 without a byte-order mark. It
// follows what the file marks: a byte-order mark, the zero bytes of UTF-16, or
// an XML declaration. It never guesses a code page. An error has its line set.
func ToUTF8(name, raw string) (string, *data.Error) {
	text, err := toUTF8(raw)
	if err != nil {
		data.Errors{err}.Locate(name, text, nil)
	}
	return text, err
}

func toUTF8(raw string) (string, *data.Error) {
	has := func(mark string) bool { return strings.HasPrefix(raw, mark) }
	switch {
	case has("\xFF\xFE\x00\x00") || has("\x00\x00\xFE\xFF"):
		return "", data.Errorf(data.MalformedMessage, "the file is in UTF-32; save it as UTF-8")
	case has("\xFF\xFE") || len(raw) >= 2 && raw[0] != 0 && raw[1] == 0:
		return fromUTF16(raw, binary.LittleEndian)
	case has("\xFE\xFF") || len(raw) >= 2 && raw[0] == 0 && raw[1] != 0:
		return fromUTF16(raw, binary.BigEndian)
	}
	text, marked := strings.CutPrefix(raw, "\uFEFF")
	encoding := "utf-8"
	if head := text[:min(len(text), 256)]; !marked && strings.Contains(head, "encoding") {
		if match := declaredEncoding().FindStringSubmatch(head); match != nil {
			encoding = strings.ToLower(match[1])
		}
	}
	if page := codePages[encoding]; page != nil {
		var out strings.Builder
		for i := range len(text) {
			out.WriteRune(page.DecodeByte(text[i]))
		}
		return out.String(), nil
	}
	// A declaration of UTF-16 often outlives a conversion, and ASCII is UTF-8.
	if !strings.HasPrefix(encoding, "utf") && !strings.HasSuffix(encoding, "ascii") {
		return text, data.Errorf(data.MalformedMessage, "the declared encoding %s is not supported; save the file as UTF-8", data.Quote(encoding))
	}
	if utf8.ValidString(text) {
		return text, nil
	}
	bad := 0
	for i, r := range text {
		if bad = i; r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			break
		}
	}
	return text, data.Errorf(data.MalformedMessage,
		"byte 0x%02X is not UTF-8; save the file as UTF-8, or in XML declare its encoding", text[bad]).AtOffset(bad)
}

func fromUTF16(raw string, order binary.ByteOrder) (string, *data.Error) {
	var out bytes.Buffer
	for in := []byte(raw); len(in) > 0; {
		r, size := utf8.RuneError, 0
		if len(in) >= 2 {
			r, size = rune(order.Uint16(in)), 2
		}
		if utf16.IsSurrogate(r) {
			size = 0
			if len(in) >= 4 {
				if r = utf16.DecodeRune(r, rune(order.Uint16(in[2:]))); r != utf8.RuneError {
					size = 4
				}
			}
		}
		if size == 0 {
			return out.String(), data.Errorf(data.MalformedMessage, "the file is UTF-16, but breaks off inside a character").AtOffset(out.Len())
		}
		if r != '\uFEFF' || out.Len() > 0 {
			out.WriteRune(r)
		}
		in = in[size:]
	}
	return out.String(), nil
}
