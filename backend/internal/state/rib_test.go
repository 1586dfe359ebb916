package state_test

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
)

// redistributing is router number #, which advertises a tagged static route.
const redistributing = `{
"ietf-interfaces:interfaces": {"interface": [
  {"name": "e", "type": "iana-if-type:ethernetCsmacd", "ietf-ip:ipv4": {"address": [{"ip": "10.0.0.#", "prefix-length": 24}]}}]},
"ietf-routing:routing": {"router-id": "192.0.2.#", "control-plane-protocols": {"control-plane-protocol": [
  {"type": "static", "name": "own", "static-routes": {"ietf-ipv4-unicast-routing:ipv4": {"route": [
    {"destination-prefix": "172.16.#.0/24", "next-hop": {"special-next-hop": "blackhole"}}]}}},
  {"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {
    "yospf-ospf:redistribution": {"source": [{"protocol": "static", "admin-tag": [#]}]},
    "areas": {"area": [{"area-id": "0.0.0.0", "interfaces": {"interface": [
      {"name": "e", "interface-type": "point-to-point", "hello-interval": 1, "dead-interval": 30}]}}]}}}]}}}`

// ribWithExternalRoute returns /routing/ribs, which ietf-ospf augments. Only a
// whole router has it, so this runs two of them, in real time.
func ribWithExternalRoute(t *testing.T) (ribs *data.Node) {
	simulation := backend.NewSimulation()
	if err := simulation.Cable(backend.Endpoint{Host: "1", Interface: "e"}, backend.Endpoint{Host: "2", Interface: "e"}); err != nil {
		t.Fatal(err)
	}
	var session *store.Session
	for _, number := range []string{"2", "1"} {
		router, err := backend.Open(backend.Options{
			Config: []byte(strings.ReplaceAll(redistributing, "#", number)), Host: simulation.Host(number), Logger: slog.New(slog.DiscardHandler),
		})
		if err != nil {
			t.Fatal(err)
		}
		defer router.Close()
		session = (*store.Store)(router.Store()).NewSession(store.Identity{User: "admin", Recovery: true})
	}
	defer simulation.Unplug()
	nctest.Eventually(t, func() error {
		root, _, err := session.Get(store.GetRequest{Operation: "get-data", Datastore: store.Operational})
		if err != nil {
			return err
		}
		ribs = root.Get("ietf-routing:routing/ribs").Materialize()
		if tags := (view{&scenario{TB: t}, ribs}).values("rib/routes/route/ietf-ospf:tag"); !slices.Equal(tags, []string{"2"}) {
			return fmt.Errorf("the RIB has the tags %q", tags)
		}
		return nil
	})
	return ribs
}
