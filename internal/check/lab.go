package check

import (
	"cmp"
	"errors"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/semantic"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

var topologyKey = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^["']?topology["']?\s*:`) })

// isLab goes by the content, and by the name only for what is neither XML nor JSON.
func isLab(name, raw string) bool {
	raw = raw[:min(len(raw), labfile.MaxFileSize(labfile.DefaultMaxRouters))]
	// Without its zero bytes and byte-order mark, UTF-16 reads as ASCII here.
	text := strings.TrimLeft(raw, " \t\r\n\x00\ufeff"+string(utf8.RuneError))
	if strings.HasPrefix(text, "<") || strings.HasPrefix(text, "{") {
		return false
	}
	extension := strings.ToLower(filepath.Ext(name))
	return extension == ".yaml" || extension == ".yml" || topologyKey().MatchString(strings.ReplaceAll(text, "\x00", ""))
}

// lab checks each router's configuration, and then those that are valid against each other.
func (c *Checker) lab(name string) Result {
	lab, err := labfile.LoadFS(nil, name, cmp.Or(c.MaxRouters, labfile.DefaultMaxRouters))
	if err != nil {
		return Result{File: name, Findings: labFaults(name, err)}
	}
	result := Result{File: name}
	files := map[string]*codec.File{}
	type checked struct {
		file  *codec.File
		valid bool
	}
	byPath := map[string]checked{}
	for _, router := range lab.Routers {
		raw, err := lab.ReadConfig(router)
		if err != nil {
			result.Findings = append(result.Findings, labFaults(name, err)...)
		}
		if err != nil || router.Config == "" {
			continue
		}
		config, seen := byPath[router.Config]
		if !seen {
			file, findings := c.configuration(router.Config, string(raw))
			config = checked{file, findings.Err() == nil}
			byPath[router.Config] = config
			result.Findings = append(result.Findings, findings...)
		}
		if config.valid {
			files[router.Name] = config.file
		}
	}
	if c.semantic {
		result.Findings = append(result.Findings, semantic.Lab(lab, files)...)
	}
	return result
}

func labFaults(name string, err error) data.Errors {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var all data.Errors
		for _, one := range joined.Unwrap() {
			all = append(all, labFaults(name, one)...)
		}
		return all
	}
	if fault, ok := errors.AsType[*labfile.Fault](err); ok {
		return data.Errors{{Tag: data.InvalidValue, Message: fault.Message, File: fault.File, Line: fault.Line, Column: max(fault.Column, 1)}}
	}
	return data.Errors{{Tag: data.OperationFailed, Message: err.Error(), File: name}}
}
