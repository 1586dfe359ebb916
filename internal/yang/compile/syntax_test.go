package compile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/openconfig/goyang/pkg/yang"

	"github.com/yospf/yospf/internal/testenv"
)

func sameAsGoyang(ours []*Statement, theirs []*yang.Statement) error {
	if len(ours) != len(theirs) {
		return fmt.Errorf("%d statements, but goyang has %d", len(ours), len(theirs))
	}
	for i, s := range ours {
		other := theirs[i]
		if s.Keyword != other.Keyword || s.Argument != other.Argument || s.HasArgument != other.HasArgument || s.Location != other.Location() {
			return fmt.Errorf("%s: %s %q, but goyang has %s: %s %q", s.Location, s.Keyword, s.Argument, other.Location(), other.Keyword, other.Argument)
		}
		if err := sameAsGoyang(s.Children, other.SubStatements()); err != nil {
			return err
		}
	}
	return nil
}

func TestPublishedModulesParseAsInGoyang(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "yang"), "*.yang"))
	if len(files) < 30 {
		t.Fatalf("only %d modules", len(files))
	}
	for _, file := range files {
		text, _ := os.ReadFile(file)
		ours, err := parseSyntax(file, string(text))
		theirs, _ := yang.Parse(string(text), file)
		if err == nil {
			err = sameAsGoyang(ours, theirs)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

// The first ten are the examples of RFC 7950 6.1.3.1.
var arguments = map[string]string{
	`hello`: "hello", `"hello"`: "hello", `'hello'`: "hello", `"hel" + "lo"`: "hello", `'hel' + "lo"`: "hello",
	`"\""`: `"`, `'"'`: `"`, `"\n"`: "\n", `'\n'`: `\n`,
	"\"first line\n     second line\"": "first line\n  second line",
	"\"a \t\n\tb\\t\n c\"":             "a\n     b\t\nc",
	`"a"/*/ */+// c` + "\n'b'":         "ab",
	`http://example.com/a`:             "http://example.com/a",
}

func TestQuoting(t *testing.T) {
	for written, want := range arguments {
		if got, err := parseSyntax("f", "k "+written+";"); err != nil || got[0].Argument != want {
			t.Errorf("%s: got %v, %v, want %q", written, got, err, want)
		}
	}
}

var syntaxErrors = map[string]string{
	`k '''';`:                          `f:1:5: "k" must end with ; or {`,
	`k """;`:                           `f:1:5: "k" must end with ; or {`,
	"a {\n b \"é\\d\"; }":              `f:2:6: a backslash may precede only`,
	"a {\n b { c; }":                   `f:1:1: "a" lacks its closing }`,
	`a; }`:                             `f:1:4: a statement must begin with a keyword, not with }`,
	`a "b\`:                            `f:1:3: this string lacks its closing "`,
	`a /* b;`:                          `f:1:3: this comment lacks`,
	`a "b" + c;`:                       `f:1:9: a quoted string must follow`,
	strings.Repeat("a{", 2*maxNesting): "nested more than 1000 deep",
}

func TestSyntaxErrorsNameTheirPlace(t *testing.T) {
	for text, want := range syntaxErrors {
		if _, err := parseSyntax("f", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzSyntaxAgreesWithGoyang(f *testing.F) {
	for written := range arguments {
		f.Add("module m { k " + written + "; pattern \"\\d\"; input { } }")
	}
	for text := range syntaxErrors {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		ours, err := parseSyntax("f", text)
		// Here goyang departs from RFC 7950 6.1: in tabs, in a comment that closes with
		// its own opening, and in a pattern's backslash at the end of a line.
		for _, departure := range []string{"\t", `\t`, "/*/", "\\\n", "\\ "} {
			if strings.Contains(text, departure) {
				return
			}
		}
		theirs, theirErr := yang.Parse(text, "f")
		if theirErr != nil || strings.Count(text, "{") > maxNesting {
			return
		}
		if err == nil {
			err = sameAsGoyang(ours, theirs)
		}
		if err != nil {
			t.Errorf("%q: %v", text, err)
		}
	})
}
