package yang

import "strings"

// Fault is one thing that is wrong with data.
type Fault struct {
	// Tag and AppTag are the error-tag and error-app-tag that NETCONF would report.
	Tag, AppTag string
	// Path is the node at fault, as RFC 7951 writes an instance-identifier.
	Path string
	// Message is for people; its wording may change.
	Message string
	// Rule quotes the YANG statement that was broken, if there is one.
	Rule string

	File         string
	Line, Column int

	text string
}

// Faults lists everything that is wrong with data, in the order of the text.
type Faults []Fault

func (list Faults) Error() string {
	texts := make([]string, len(list))
	for i, f := range list {
		texts[i] = f.text
	}
	return strings.Join(texts, "\n")
}
