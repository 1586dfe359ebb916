package compile

import (
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

func (c *compiler) defineFeatures() {
	for _, m := range c.order {
		for feature := range m.all("feature") {
			if c.featureEnabled(feature) {
				m.Features = append(m.Features, feature.Argument)
			}
		}
		for _, name := range c.selected[m.Name] {
			if !m.HasFeature(name) {
				c.fail(m.texts[0], "feature %s cannot be enabled: %s lacks it, or it needs one that is off", name, m.Name)
			}
		}
	}
}

func (c *compiler) featureEnabled(feature *Statement) bool {
	enabled, known := c.features[feature]
	if known || !c.enter(feature) {
		return enabled
	}
	defer c.leave(feature)
	selected, limited := c.selected[c.fileOf(feature).module.Name]
	enabled = c.supported(feature.Children) && (!limited || slices.Contains(selected, feature.Argument))
	c.features[feature] = enabled
	return enabled
}

// supported reports whether every if-feature among the statements holds.
func (c *compiler) supported(list statements) bool {
	all := true
	for s := range list.all("if-feature") {
		spaced := strings.NewReplacer("(", " ( ", ")", " ) ").Replace(s.Argument)
		e := featureExpression{compiler: c, at: s, tokens: strings.Fields(spaced)}
		all = e.or() && all
		if e.malformed || len(e.tokens) > 0 {
			c.fail(s, "%q is not an if-feature expression", s.Argument)
		}
	}
	return all
}

// featureExpression evaluates an if-feature as it parses it (RFC 7950 7.20.2).
type featureExpression struct {
	*compiler
	at        *Statement
	tokens    []string
	malformed bool
}

func (e *featureExpression) accept(token string) bool {
	if len(e.tokens) == 0 || e.tokens[0] != token {
		return false
	}
	e.tokens = e.tokens[1:]
	return true
}

func (e *featureExpression) or() bool {
	value := e.and()
	for e.accept("or") {
		value = e.and() || value
	}
	return value
}

func (e *featureExpression) and() bool {
	value := e.factor()
	for e.accept("and") {
		value = e.factor() && value
	}
	return value
}

func (e *featureExpression) factor() bool {
	switch {
	case e.accept("not"):
		return !e.factor()
	case e.accept("("):
		value := e.or()
		e.malformed = !e.accept(")") || e.malformed
		return value
	case len(e.tokens) == 0:
		e.malformed = true
		return false
	}
	feature := e.definition(e.at, "feature", e.tokens[0])
	e.tokens = e.tokens[1:]
	return feature != nil && e.featureEnabled(feature)
}

func (c *compiler) defineIdentities() {
	for _, m := range c.order {
		for s := range m.all("identity") {
			if identity := c.identity(s); c.supported(s.Children) {
				m.Identities = append(m.Identities, identity)
			}
		}
	}
}

func (c *compiler) identity(s *Statement) *schema.Identity {
	if known := c.identities[s]; known != nil {
		return known
	}
	m := c.fileOf(s).module
	identity := &schema.Identity{Name: s.Argument, Module: m.Module, Qualified: m.Name + ":" + s.Argument}
	if c.enter(s) {
		identity.Bases = c.bases(s)
		c.leave(s)
		c.identities[s] = identity
	}
	return identity
}

func (c *compiler) bases(s *Statement) []*schema.Identity {
	var bases []*schema.Identity
	for base := range s.all("base") {
		if definition := c.definition(base, "identity", base.Argument); definition != nil {
			bases = append(bases, c.identity(definition))
		}
	}
	return bases
}
