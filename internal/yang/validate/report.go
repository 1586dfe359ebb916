package validate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// report records a fault at parent's child, or at parent itself without a step.
// A constraint that is reached twice is reported once.
func (c *checker) report(parent *xpath.Cursor, build func() *data.Error, steps ...data.Step) {
	if len(c.errors) > data.MaxErrors {
		return
	}
	err := build()
	err.Path = parent.Path().Append(steps...)
	key := err.Path.String() + err.Rule + err.Message
	if c.reported[key] {
		return
	}
	if len(c.errors) == data.MaxErrors {
		err = data.Errorf(data.TooBig, "more than %d faults; the rest is not reported", data.MaxErrors).At(err.Path, nil)
	}
	if c.reported == nil {
		c.reported = map[string]bool{}
	}
	c.reported[key], c.errors = true, append(c.errors, err)
}

func rule(keyword string, source schema.Expr) string {
	return fmt.Sprintf(`%s "%s" (%s)`, keyword, strings.Join(strings.Fields(source.Text), " "), source.Module.Name)
}

// explain adds what the tree has to a message that says what it should have.
func explain(err *data.Error, conjunction string, why xpath.Explanation) *data.Error {
	if why.Found != "" {
		err.Uncited, err.Cites = err.Message, why.Cites
		err.Message += conjunction + why.Found
	}
	return err
}

func (c *checker) reportWhen(parent *xpath.Cursor, child *data.Node, condition *xpath.Condition) {
	c.report(parent, func() *data.Error {
		s := child.Schema
		why := c.ExplainWhen(parent, condition)
		err := data.Errorf(data.UnknownElement, "%s is allowed only when %s", s.Name, why.Need)
		if why.Need == "" {
			err.Message = s.Name + " is not allowed here, because its when condition is false"
		}
		err.BadElement, err.Rule = s.Name, rule("when", condition.Source.Expr)
		return explain(err, ", but ", why)
	}, child.Step())
}

func (c *checker) reportMust(at *xpath.Cursor, must xpath.Constraint) {
	c.report(at, func() *data.Error {
		name, why := at.Node.Schema.DataName(), c.Explain(must.Expr, at)
		err := data.Errorf(data.OperationFailed, "%s requires that %s", name, why.Need)
		if message := strings.Join(strings.Fields(must.Source.Message), " "); message != "" {
			err.Message = name + ": " + strings.TrimSuffix(message, ".")
		} else if why.Need == "" {
			err.Message = name + " breaks its must constraint"
		}
		if err.AppTag = must.Source.AppTag; err.AppTag == "" {
			err.AppTag = "must-violation" // RFC 7950 15.4
		}
		err.Rule = rule("must", must.Source.Expr)
		return explain(err, "; here ", why)
	})
}

// reportDangling follows RFC 7950 15.5.
func (c *checker) reportDangling(at *xpath.Cursor) {
	c.report(at, func() *data.Error {
		s, leafref := at.Node.Schema, at.Node.Member().Via
		value := data.QuoteValue(s, at.Node.Value())
		err := data.Errorf(data.DataMissing, "%s %s refers to a node that does not exist", s.Name, value)
		err.AppTag = "instance-required"
		if leafref == nil {
			return err
		}
		err.Message = fmt.Sprintf("%s %s is not among the values of %s, so configure it there", s.Name, value, leafref.Target.Path())
		err.Rule = rule("path", leafref.Path)
		c.suggestTarget(err, at, leafref)
		return err
	})
}

func (c *checker) suggestTarget(err *data.Error, at *xpath.Cursor, leafref *schema.Type) {
	const worthSearching = 200
	candidates := c.Candidates(at, leafref)
	if len(candidates) > worthSearching || leafref.Target.Secret() {
		return
	}
	values, paths := make([]string, len(candidates)), make([]data.Path, len(candidates))
	for i, candidate := range candidates {
		values[i], paths[i] = candidate.Node.Value(), candidate.Path()
	}
	if hint := data.DidYouMean(at.Node.Value(), values); hint != "" {
		err.Uncited, err.Cites = err.Message, paths
		err.Message += hint
	}
}

func (c *checker) reportMandatory(parent *xpath.Cursor, s *schema.Node) {
	c.report(parent, func() *data.Error {
		err := data.Errorf(data.MissingElement, "%s is mandatory here; add it", s.Name)
		err.BadElement, err.Rule = s.Name, "mandatory true ("+s.Module.Name+")"
		if when := c.Rules(s).When; len(when) > 0 {
			err.Rule = "mandatory true, " + rule("when", when[0].Source.Expr)
		}
		return err
	}, data.Step{Schema: s})
}

// reportCount follows RFC 7950 15.2 and 15.3.
func (c *checker) reportCount(parent *xpath.Cursor, s *schema.Node, entries *data.Node) {
	c.report(parent, func() *data.Error {
		if entries.Len() < s.MinElements {
			err := data.Errorf(data.OperationFailed, "%s has too few entries: it needs at least %d", s.Name, s.MinElements)
			err.AppTag, err.Rule = "too-few-elements", fmt.Sprintf("min-elements %d (%s)", s.MinElements, s.Module.Name)
			return err
		}
		err := data.Errorf(data.OperationFailed, "%s has too many entries: it takes at most %d", s.Name, s.MaxElements)
		err.AppTag, err.Rule = "too-many-elements", fmt.Sprintf("max-elements %d (%s)", s.MaxElements, s.Module.Name)
		return err
	}, data.Step{Schema: s})
}

// reportNotUnique follows RFC 7950 15.1.
func (c *checker) reportNotUnique(parent *xpath.Cursor, earlier, entry *data.Node, leaves []*schema.Node) {
	c.report(parent, func() *data.Error {
		err := &data.Error{Tag: data.OperationFailed, AppTag: "data-not-unique"}
		names := make([]string, len(leaves))
		for i, leaf := range leaves {
			names[i] = leaf.Name
			err.NonUnique = append(err.NonUnique, c.descend(parent.Child(entry), leaf).Path())
			err.Cites = append(err.Cites, c.descend(parent.Child(earlier), leaf).Path())
		}
		err.Uncited = strings.Join(names, " and ") + " must be unique"
		err.Message = err.Uncited + ", but " + earlier.Step().Describe() + " has the same"
		err.Rule = fmt.Sprintf(`unique "%s" (%s)`, strings.Join(names, " "), entry.Schema.Module.Name)
		return err
	}, entry.Step())
}

// reportTwoCases follows RFC 7950 8.3.1.
func (c *checker) reportTwoCases(parent *xpath.Cursor, choice *schema.Node, first, second *data.Node) {
	c.report(parent, func() *data.Error {
		err := data.Errorf(data.BadElement, "%s and %s are different cases of the choice %s; keep one",
			first.Schema.Name, second.Schema.Name, choice.Name)
		err.BadElement = second.Schema.Name
		return err
	}, second.Step())
}

// reportNoCase follows RFC 7950 15.6.
func (c *checker) reportNoCase(parent *xpath.Cursor, choice *schema.Node) {
	c.report(parent, func() *data.Error {
		var names []string
		for _, s := range parent.Node.Schema.DataChildren {
			if xpath.CaseOf(s, choice) != nil && !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
		}
		err := data.Errorf(data.DataMissing, "the choice %s is mandatory; add one of %s", choice.Name, strings.Join(names, ", "))
		err.AppTag, err.MissingChoice = "missing-choice", choice.Name
		return err
	})
}
