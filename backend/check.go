package backend

import (
	"github.com/yospf/yospf/backend/internal/audit"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/semantic"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
)

func init() { semantic.Router, semantic.Lab = checkSemantics, audit.Lab }

func checkSemantics(root *data.Node) data.Errors {
	_, _, faults := new(settings.Settings).Next(root)
	return append(store.Check(root), faults...)
}
