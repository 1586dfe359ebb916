package check

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
)

// Writers holds the function that writes each format of report.
var Writers = map[string]func(io.Writer, []Result) error{"text": writeText, "json": writeJSON, "sarif": writeSARIF}

// findings includes the reason why a file could not be read.
func (r Result) findings() data.Errors {
	if r.Unreadable != nil {
		return data.Errors{{Tag: "unreadable", File: r.File, Message: "cannot be read: " + r.Unreadable.Error()}}
	}
	return r.Findings
}

func writeText(w io.Writer, results []Result) error {
	var out strings.Builder
	for _, r := range results {
		errorCount := 0
		for _, finding := range r.findings() {
			out.WriteString(finding.Error() + "\n")
			if !finding.Warning {
				errorCount++
			}
		}
		if r.Unreadable != nil {
			continue
		}
		verdict := "valid"
		if errorCount > 0 {
			verdict = "invalid, " + counted(errorCount, "error")
		}
		if errorCount >= data.MaxErrors {
			verdict += " or more"
		}
		if warnings := len(r.Findings) - errorCount; warnings > 0 {
			verdict += ", " + counted(warnings, "warning")
		}
		fmt.Fprintf(&out, "%s: %s\n", data.Printable(r.File), verdict)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

type jsonReport struct {
	Valid bool       `json:"valid"`
	Files []jsonFile `json:"files"`
}

type jsonFile struct {
	File     string        `json:"file"`
	Valid    bool          `json:"valid"`
	Findings []jsonFinding `json:"findings"`
}

type jsonFinding struct {
	Severity string `json:"severity"`
	File     string `json:"file"`
	Line     int    `json:"line,omitempty"`
	Column   int    `json:"column,omitempty"`
	Message  string `json:"message"`
	Path     string `json:"path,omitempty"`
	Rule     string `json:"rule,omitempty"`
	Tag      string `json:"tag"`
	AppTag   string `json:"app-tag,omitempty"`
}

func describe(e *data.Error) jsonFinding {
	f := jsonFinding{
		Severity: "error", File: e.File, Line: e.Line, Column: e.Column,
		Message: e.Summary(), Rule: e.Rule, Tag: string(e.Tag), AppTag: e.AppTag,
	}
	if e.Warning {
		f.Severity = "warning"
	}
	if len(e.Path) > 0 {
		f.Path = e.Path.String()
	}
	return f
}

func writeJSON(w io.Writer, results []Result) error {
	report := jsonReport{Valid: true}
	for _, r := range results {
		file := jsonFile{File: r.File, Valid: r.Valid(), Findings: []jsonFinding{}}
		for _, finding := range r.findings() {
			file.Findings = append(file.Findings, describe(finding))
		}
		report.Valid = report.Valid && file.Valid
		report.Files = append(report.Files, file)
	}
	return encode(w, report)
}

func encode(w io.Writer, report any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}
