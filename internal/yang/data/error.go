package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/yospf/yospf/internal/yang/schema"
)

// Tag is a NETCONF error-tag (RFC 6241 appendix A).
type Tag string

// The error tags.
const (
	InUse                 Tag = "in-use"
	InvalidValue          Tag = "invalid-value"
	TooBig                Tag = "too-big"
	MissingAttribute      Tag = "missing-attribute"
	BadAttribute          Tag = "bad-attribute"
	UnknownAttribute      Tag = "unknown-attribute"
	MissingElement        Tag = "missing-element"
	BadElement            Tag = "bad-element"
	UnknownElement        Tag = "unknown-element"
	UnknownNamespace      Tag = "unknown-namespace"
	AccessDenied          Tag = "access-denied"
	LockDenied            Tag = "lock-denied"
	ResourceDenied        Tag = "resource-denied"
	RollbackFailed        Tag = "rollback-failed"
	DataExists            Tag = "data-exists"
	DataMissing           Tag = "data-missing"
	OperationNotSupported Tag = "operation-not-supported"
	OperationFailed       Tag = "operation-failed"
	MalformedMessage      Tag = "malformed-message"
)

// MaxErrors is how many faults one decoding or validation reports before it gives up.
const MaxErrors = 1000

// Error is one fault, in the form that every protocol and the terminal report.
type Error struct {
	Tag    Tag
	AppTag string
	// Type is the error-type; empty means "application".
	Type string
	// Warning marks a finding that does not refuse the data.
	Warning bool
	// Path is the node at fault, which may be one that is missing.
	Path Path
	// Message says what is wrong and what to do. It does not repeat the path.
	Message string
	// Rule quotes the statement that was broken.
	Rule string
	// Cites lists other nodes whose value or absence Message reveals. Uncited is
	// the message for a user who may not read them all.
	Cites   []Path
	Uncited string

	// The error-info of RFC 6241 appendix A and RFC 7950 15.
	BadElement, BadAttribute, BadNamespace, MissingChoice string
	NonUnique                                             []Path
	// SessionID is the holder of a lock, for LockDenied.
	SessionID uint32
	// Info is further error-info, defined by a model.
	Info *Node

	// File, Line and Column locate the fault in a text; see Errors.Locate.
	File         string
	Line, Column int
	position     int // offset plus one
}

// Errorf returns an Error with a formatted message.
func Errorf(tag Tag, format string, args ...any) *Error {
	return &Error{Tag: tag, Message: fmt.Sprintf(format, args...)}
}

// At sets the path to a copy of the given one, and the position to that of a node, which may be nil.
func (e *Error) At(path Path, source *Node) *Error {
	e.Path = slices.Clone(path)
	return e.AtOffset(source.Offset())
}

// AtOffset sets the position in the source text.
func (e *Error) AtOffset(offset int) *Error {
	e.position = offset + 1
	return e
}

// Offset returns the position in the source text, or -1.
func (e *Error) Offset() int { return e.position - 1 }

// Summary is the message, after the list entries that lead to the fault:
// "area 0.0.0.1, range 10.1.0.0/16: ...".
func (e *Error) Summary() string {
	const shown = 3
	var entries []string
	for _, step := range e.Path {
		if step.Entry && len(step.Schema.Keys) > 0 {
			entries = append(entries, step.Describe())
		}
	}
	if len(entries) > 0 && strings.Contains(e.Message, entries[len(entries)-1]) {
		entries = entries[:len(entries)-1]
	}
	if len(entries) == 0 {
		return Printable(e.Message)
	}
	return Printable(strings.Join(entries[max(0, len(entries)-shown):], ", ") + ": " + e.Message)
}

// Error returns the position and summary, then the path and rule on lines of their own.
func (e *Error) Error() string {
	var b strings.Builder
	if e.File != "" {
		b.WriteString(Printable(e.File) + ":")
	}
	if e.Line > 0 {
		fmt.Fprintf(&b, "%d:%d:", e.Line, e.Column)
	}
	if b.Len() > 0 {
		b.WriteByte(' ')
	}
	if e.Warning {
		b.WriteString("warning: ")
	}
	b.WriteString(e.Summary())
	if len(e.Path) > 0 {
		b.WriteString("\n  path: " + Printable(e.Path.String()))
	}
	if e.Rule != "" {
		b.WriteString("\n  rule: " + Printable(e.Rule))
	}
	return b.String()
}

// Describe names the step's node for a message: "cost", or "range 10.1.0.0/16".
func (s Step) Describe() string {
	if !s.Entry || s.Key == "" || s.Schema.Kind == schema.LeafList && s.Schema.Secret() {
		return s.Schema.DataName()
	}
	values := SplitKey(s.Key)
	for i, key := range s.Schema.Keys {
		if i < len(values) && key.Type.Members()[0].Base == schema.Identityref {
			_, values[i] = schema.SplitName(values[i])
		}
	}
	return s.Schema.Name + " " + shorten(strings.Join(values, " "))
}

// Printable escapes whatever a terminal or a log would act on rather than show.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

func shorten(text string) string {
	const longest = 80
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "..."
}

// Quote shows a user's text in a message, shortened if it is long.
func Quote(text string) string { return strconv.Quote(shorten(text)) }

// QuoteValue is Quote for a value of s, unless that is a secret.
func QuoteValue(s *schema.Node, text string) string {
	if s.Secret() {
		return "(hidden)"
	}
	return Quote(text)
}

// InvalidValueError reports that text is not a value of s.
func InvalidValueError(s *schema.Node, text string, fault *schema.ValueError) *Error {
	err := Errorf(InvalidValue, "%s %s %s%s", s.Name, QuoteValue(s, text), fault.Reason, DidYouMean(text, fault.Choices))
	err.AppTag, err.BadElement = fault.AppTag, s.Name
	return err
}

// Errors is a list of faults.
type Errors []*Error

func (errs Errors) Error() string {
	lines := make([]string, len(errs))
	for i, e := range errs {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Err returns the faults that are not warnings, or nil if there are none.
func (errs Errors) Err() error {
	faults := slices.DeleteFunc(slices.Clone(errs), func(e *Error) bool { return e.Warning })
	if len(faults) == 0 {
		return nil
	}
	return faults
}

// AsErrors returns the faults in err. Any other error becomes operation-failed.
func AsErrors(err error) Errors {
	if err == nil {
		return nil
	}
	if many, ok := errors.AsType[Errors](err); ok {
		return many
	}
	if one, ok := errors.AsType[*Error](err); ok {
		return Errors{one}
	}
	return Errors{Errorf(OperationFailed, "%v", err)}
}

// Locate gives each fault its file, line and column, and sorts them by position.
// root was decoded from text; a fault without a position of its own takes that
// of the nearest node on its path.
func (errs Errors) Locate(file, text string, root *Node) {
	for _, e := range errs {
		for depth := len(e.Path); e.position == 0 && depth > 0; depth-- {
			e.position = root.At(e.Path[:depth]).Offset() + 1
		}
	}
	slices.SortStableFunc(errs, func(a, b *Error) int { return a.position - b.position })
	line, column, done := 1, 1, 0
	for _, e := range errs {
		end := max(done, min(e.Offset(), len(text)))
		// Whole lines are counted at once, unless they may end in a lone CR.
		if lines := text[done : done+strings.LastIndexByte(text[done:end], '\n')+1]; lines != "" && !strings.Contains(lines, "\r") {
			line, column, done = line+strings.Count(lines, "\n"), 1, done+len(lines)
		}
		for ; done < end; done++ {
			if c := text[done]; c == '\n' || c == '\r' && !strings.HasPrefix(text[done+1:], "\n") {
				line, column = line+1, 1
			} else if c&0xC0 != 0x80 {
				column++
			}
		}
		e.File, e.Line, e.Column = file, line, column
	}
}
