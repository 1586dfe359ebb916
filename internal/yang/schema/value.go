package schema

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Prefixes resolves the prefixes in a value. The empty prefix yields the
// module of unqualified names. Either may yield nil.
type Prefixes interface {
	Resolve(prefix string) *Module
}

// Resolve binds prefixes as the module's own text does.
func (m *Module) Resolve(prefix string) *Module {
	if prefix == "" {
		return m
	}
	return m.Imports[prefix]
}

// Resolve binds prefixes as JSON and canonical values do: they are module
// names, and the default is the node's module.
func (n *Node) Resolve(prefix string) *Module {
	if prefix == "" {
		return n.Module
	}
	return n.Module.Schema.Module(prefix)
}

// ValueError says why a text is not a value of a type. It never repeats the
// text, which may be a secret.
type ValueError struct {
	// Reason completes the sentence `"text" ...`.
	Reason string
	AppTag string
	// Choices are the names that would have been accepted, if they can be listed.
	Choices []string
}

func (e *ValueError) Error() string { return e.Reason }

func invalid(format string, args ...any) *ValueError {
	return &ValueError{Reason: fmt.Sprintf(format, args...)}
}

func (v Violation) or(format string, args ...any) *ValueError {
	err := invalid(format, args...)
	if v.Message != "" {
		err.Reason += ": " + v.Message
	}
	err.AppTag = v.AppTag
	return err
}

// Parse checks text against the type. It returns the canonical value, in which
// prefixes are module names, and the index of the member that accepted it. The
// value may share memory with text.
func (t *Type) Parse(text string, prefixes Prefixes, kind JSONKind) (value string, member int, err *ValueError) {
	members := t.Members()
	if len(members) == 1 {
		value, err = members[0].Parse(text, prefixes, kind)
		return value, 0, err
	}
	var choices []string
	for i := range members {
		if value, err = members[i].Parse(text, prefixes, kind); err == nil {
			return value, i, nil
		}
		choices = append(choices, err.Choices...)
	}
	var names []string
	for _, m := range members {
		if name := m.describe(); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return "", 0, &ValueError{Reason: "is not a valid " + strings.Join(names, " or "), Choices: choices}
}

// describe names the type for a message.
func (t *Type) describe() string {
	if len(t.Typedefs) > 0 {
		_, name, _ := strings.Cut(t.Typedefs[0], ":")
		return name
	}
	return t.Base.String()
}

// Parse checks text against this member alone.
func (m *Member) Parse(text string, prefixes Prefixes, kind JSONKind) (string, *ValueError) {
	if want := m.Base.JSONKind(); kind != AnyKind && kind != want {
		return "", invalid("is a JSON %s, but %s is written as a JSON %s (RFC 7951 6)", kind, m.describe(), want)
	}
	if m.Base == String {
		return m.parseString(text, prefixes)
	}
	if kind == AnyKind {
		text = TrimSpace(text)
	}
	switch m.Base {
	case Boolean:
		switch text {
		case "true":
			return "true", nil
		case "false":
			return "false", nil
		}
		return "", &ValueError{Reason: "is not a boolean: write true or false", Choices: []string{"true", "false"}}
	case Empty:
		if text != "" {
			return "", invalid("is not allowed: the type is empty, so the node takes no value")
		}
		return "", nil
	case Enumeration:
		if i := m.nameIndex(text); i >= 0 {
			return m.Names[i].Name, nil
		}
		return "", m.notOneOfNames("is not one of")
	case Bits:
		return m.parseBits(text)
	case Binary:
		return m.parseBinary(text)
	case Identityref:
		return m.parseIdentity(text, prefixes)
	case InstanceIdentifier:
		return canonicalInstance(text, prefixes)
	}
	return m.parseNumber(text)
}

// TrimSpace removes XML white space from both ends of text.
func TrimSpace(text string) string {
	for text != "" && isSpace(text[0]) {
		text = text[1:]
	}
	for text != "" && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

func (m *Member) parseString(text string, prefixes Prefixes) (string, *ValueError) {
	for _, r := range text {
		// RFC 7950 9.4: no control characters and no noncharacters.
		if r < ' ' && !isSpace(byte(r)) || r >= 0xFDD0 && (r <= 0xFDEF || r&0xFFFE == 0xFFFE) {
			return "", invalid("contains the character %U, which YANG strings cannot hold", r)
		}
	}
	if !utf8.ValidString(text) {
		return "", invalid("is not valid UTF-8")
	}
	if m.Range != nil {
		if err := m.checkLength(utf8.RuneCountInString(text)); err != nil {
			return "", err
		}
	}
	for _, p := range m.Patterns {
		if p.Match(text) != p.Inverted {
			continue
		}
		switch {
		case len(m.Typedefs) > 0:
			return "", p.or("is not a valid %s%s", m.describe(), m.form.example())
		case p.Inverted:
			return "", p.or("matches the forbidden pattern '%s'", p.Text)
		}
		return "", p.or("does not match the pattern '%s'", p.Text)
	}
	return m.form.canonical(text, prefixes)
}

func (m *Member) checkLength(length int) *ValueError {
	if m.Range == nil || m.inRange(uint64(length)) {
		return nil
	}
	return m.Range.or("has length %d, but the length must be %s", length, m.describeRange())
}

func (m *Member) parseBinary(text string) (string, *ValueError) {
	raw, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return "", invalid("is not base64")
	}
	if err := m.checkLength(len(raw)); err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(raw), nil
}

func (t *Type) nameIndex(name string) int {
	return slices.IndexFunc(t.Names, func(n Name) bool { return n.Name == name })
}

func (t *Type) notOneOfNames(lead string) *ValueError {
	names := make([]string, len(t.Names))
	for i, n := range t.Names {
		names[i] = n.Name
	}
	return &ValueError{Reason: lead + " " + listNames(names), Choices: names}
}

func listNames(names []string) string {
	const shown = 12
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

func (t *Type) parseBits(text string) (string, *ValueError) {
	set := make([]bool, len(t.Names))
	for name := range strings.FieldsSeq(text) {
		i := t.nameIndex(name)
		if i < 0 {
			return "", t.notOneOfNames("names a bit that is not one of")
		}
		if set[i] {
			return "", invalid("names the bit %s twice", t.Names[i].Name)
		}
		set[i] = true
	}
	var names []string
	for i, n := range t.Names {
		if set[i] {
			names = append(names, n.Name)
		}
	}
	return strings.Join(names, " "), nil
}

// ResolveIdentity returns the identity that "prefix:name" or "name" denotes, or nil.
func ResolveIdentity(text string, prefixes Prefixes) *Identity {
	prefix, name := SplitName(text)
	if module := prefixes.Resolve(prefix); module != nil {
		return module.Identity(name)
	}
	return nil
}

// SplitName splits "prefix:name"; the prefix of a plain name is empty.
func SplitName(text string) (prefix, name string) {
	if i := strings.IndexByte(text, ':'); i > 0 {
		return text[:i], text[i+1:]
	}
	return "", text
}

func (t *Type) allows(id *Identity) bool {
	for _, base := range t.Bases {
		if !id.DerivedFrom(base) {
			return false
		}
	}
	return true
}

func (t *Type) parseIdentity(text string, prefixes Prefixes) (string, *ValueError) {
	if id := ResolveIdentity(text, prefixes); id != nil && t.allows(id) {
		return id.Qualified, nil
	}
	prefix, name := SplitName(text)
	var choices []string
	for _, module := range t.Bases[0].Module.Schema.Modules {
		for _, id := range module.Identities {
			if !t.allows(id) {
				continue
			}
			if id.Name == name {
				problem := "has the wrong prefix"
				if prefix == "" {
					problem = "lacks a prefix"
				} else if prefixes.Resolve(prefix) == nil {
					problem = "has a prefix that is not declared"
				}
				return "", invalid("%s: in JSON write %s, and in XML bind the prefix to %s", problem, id.Qualified, module.Namespace)
			}
			choices = append(choices, id.Qualified)
		}
	}
	err := invalid("is not an identity derived from %s", t.Bases[0].Qualified)
	if len(choices) > 0 {
		err.Reason += ", such as " + listNames(choices)
	}
	err.Choices = choices
	return "", err
}
