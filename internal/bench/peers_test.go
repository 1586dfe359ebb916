//go:build linux && interop

package main

import (
	"testing"

	"github.com/yospf/yospf/internal/testenv"
)

func TestPartsWithPeers(t *testing.T) {
	testenv.Root(t)
	for _, peer := range []string{"netconfd", "sshd", "bird", "ospfd"} {
		testenv.Tool(t, peer)
	}
	wantRows(t, tiny(t), "netconfd,lsdb", "3 ranges, operator: read all |", "5 LSAs: learn, CPU |", "50 LSAs: one route withdrawn, CPU |")
}
