package ospf

import (
	"testing"

	"github.com/yospf/yospf/backend/internal/packet"
)

func TestRFC7474_2_BootCountGrowsWhenTheCounterWraps(t *testing.T) {
	in := New(Options{BootCount: 7})
	if got := in.nextSequence(packet.AuthExtended); got != 7<<32|1 || in.Run().BootCount != 0 {
		t.Errorf("the first number is %#x, or asks for the boot count to be stored", got)
	}
	in.authSequence = 7<<32 | 0xffffffff
	if got, stored := in.nextSequence(packet.AuthTrailer), in.Run().BootCount; got != 8<<32 || stored != 8 {
		t.Errorf("after the wrap: number %#x and boot count %d, want 0x800000000 and 8", got, stored)
	}
}
