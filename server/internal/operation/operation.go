// Package operation turns the decoded input of an RPC into calls to the store.
// Access control, locks and validation all happen there.
package operation

import (
	"context"
	"slices"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/server/internal/message"
)

// Call is one request for an RPC or an action.
type Call struct {
	Session *store.Session
	// Path leads to the node on which an action is invoked.
	Path  data.Path
	Input *data.Node
}

// Result is the answer to a Call. The zero Result is <ok/>.
type Result struct {
	// Output's children are the reply. They may be computed as they are written.
	Output *data.Node
	Style  codec.Style
}

// IsOK reports whether there is no output.
func (r Result) IsOK() bool {
	return !slices.ContainsFunc(r.Output.Children(), func(c *data.Node) bool { return !c.IsEmpty() })
}

// Name returns "module:name" for an RPC or action.
func Name(operation *schema.Node) string { return operation.Module.Name + ":" + operation.Name }

// Run performs the call.
func (c Call) Run(ctx context.Context) (Result, error) {
	switch Name(c.Input.Schema.Parent) {
	case "ietf-netconf:get", "ietf-netconf:get-config", "ietf-netconf-nmda:get-data":
		return c.get()
	case "ietf-netconf:edit-config", "ietf-netconf-nmda:edit-data":
		return Result{}, c.edit()
	case "ietf-netconf:copy-config":
		return Result{}, c.copyConfig()
	case "ietf-netconf:delete-config":
		return Result{}, c.onTarget(c.Session.Delete)
	case "ietf-netconf:lock":
		return Result{}, c.onTarget(c.Session.Lock)
	case "ietf-netconf:unlock":
		return Result{}, c.onTarget(c.Session.Unlock)
	case "ietf-netconf:validate":
		return Result{}, c.validate()
	case "ietf-netconf:commit":
		return Result{}, c.commit()
	case "ietf-netconf:cancel-commit":
		return Result{}, c.Session.CancelCommit(c.optional("persist-id"))
	case "ietf-netconf:discard-changes":
		return Result{}, c.Session.Discard()
	case "ietf-netconf:kill-session":
		return Result{}, c.kill()
	}
	output, err := c.Session.Invoke(ctx, c.Path, c.Input)
	return Result{Output: output, Style: codec.Style{Origin: c.has("report-origin")}}, err
}

func (c Call) name() string { return c.Input.Schema.DataName() }

func (c Call) schema() *schema.Schema { return c.Input.Schema.Module.Schema }

func (c Call) has(parameter string) bool { return c.Input.Get(parameter) != nil }

func (c Call) value(parameter string) string { return c.Input.Get(parameter).Value() }

func (c Call) optional(parameter string) *string {
	if !c.has(parameter) {
		return nil
	}
	return new(c.value(parameter))
}

func (c Call) required(parameter string) (*data.Node, error) {
	if n := c.Input.Get(parameter); n != nil {
		return n, nil
	}
	hint := ""
	if parameter == "source" || parameter == "target" {
		hint = ", naming a datastore as in <" + parameter + "><running/></" + parameter + ">"
	}
	return nil, message.ElementErrorf(data.MissingElement, parameter, "%s needs <%s>%s", c.name(), parameter, hint)
}

// exclusive refuses two cases of one choice.
func exclusive(parent *data.Node) error {
	children := parent.Children()
	for i, a := range children {
		for _, b := range children[:i] {
			if a.Schema.Excludes(b.Schema) {
				return message.ElementErrorf(data.BadElement, a.Schema.Name, "%s takes either <%s> or <%s>, not both",
					parent.Schema.DataName(), b.Schema.Name, a.Schema.Name)
			}
		}
	}
	return nil
}

// datastore reads the parameter that names one: NMDA's <datastore> where the
// operation has it, and otherwise the given container. That may hold an inline
// configuration instead.
func (c Call) datastore(parameter string) (ds store.Datastore, inline *data.Node, err error) {
	if c.Input.Schema.Find("datastore") != nil {
		parameter = "datastore"
	}
	choice, err := c.required(parameter)
	if err != nil {
		return ds, nil, err
	}
	if err := exclusive(choice); err != nil {
		return ds, nil, err
	}
	if !choice.Schema.HasValue() {
		choice = choice.Children()[0]
	}
	name := choice.Schema.Name
	switch name {
	case "config":
		inline, err = c.decode(choice, codec.Options{})
		return ds, inline, err
	case "datastore":
		name = choice.Value()
	}
	ds, err = store.ParseDatastore(name)
	return ds, nil, err
}

func (c Call) decode(config *data.Node, options codec.Options) (*data.Node, error) {
	options.Lenient = true
	root, faults := codec.DecodeAny(c.schema(), config.Any(), options)
	return root, faults.Err()
}
