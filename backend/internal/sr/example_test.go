package sr_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
	hostnetwork "github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/codec"
)

// The example keeps the default timers, so its adjacency takes 40 seconds: hence virtual time.
func TestRFC9903ExampleWithANeighbor(t *testing.T) {
	for _, name := range []string{"rfc9903-appendix-a.xml", "rfc9903-appendix-a.json"} {
		text, err := os.ReadFile(filepath.Join(testenv.Shared(t, "validation"), name))
		if err != nil {
			t.Fatal(err)
		}
		file := codec.DecodeFile(compiled.Served(), name, string(text), codec.Options{})
		_, change, faults := (*settings.Settings)(nil).Next(file.Root)
		if file.Errors.Err() != nil || faults.Err() != nil || len(faults) != 1 {
			t.Fatalf("%s has the faults %v and %v, want one warning", name, file.Errors, faults)
		}

		n := newNetwork(t, flavors[0], 1)
		peer, example := n.addRouter(0), n.AddRouter(change.Instances[0].Config)
		link := n.AddLink(peer, example)
		link.Ports[0].Enable(0, config.Broadcast)
		link.Ports[1].Change(func(l *hostnetwork.Link) { l.Name = "eth0" })
		change.Instances[0].ApplyTo(example)
		n.converge()

		if label := example.Routes().Lookup(n.host(1)).InLabel(); label != 4001 {
			t.Errorf("%s: index 1 has label %d, want 4001", name, label)
		}
		var heard []packet.AdjSID
		for entry := range peer.Database(0).All() {
			if body, ok := packet.BodyAs[*packet.ExtendedLinkLSA](entry.LSA); ok && entry.LSA.AdvRouter == example.ID() {
				heard = append(heard, body.AdjSIDs...)
			}
		}
		if len(heard) != 1 || heard[0].SID != 3888 || heard[0].IsLabel() {
			t.Errorf("%s: the neighbor has heard the Adj-SIDs %+v, want index 3888", name, heard)
		}
	}
}
