package ospf_test

import (
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
)

func TestACalculationWaitsForAFreeSlot(t *testing.T) {
	now, slots := time.Unix(1e9, 0), make(chan struct{}, 1)
	in := ospf.New(ospf.Options{Now: now, Calculations: slots})
	aSecondLater := func() ospf.Summary {
		in.Run()
		now = now.Add(time.Second)
		in.SetTime(now)
		in.Run()
		return in.Summary()
	}
	slots <- struct{}{}
	in.Configure(config.NewInstance(packet.V2, 1))
	in.SetArea(config.NewArea(0))
	in.SetInterface(0, config.NewInterface("lo"))
	in.SetLink(network.Link{Name: "lo", Index: 1, Up: true, Loopback: true})
	if s := aSecondLater(); s.SPFRuns != 0 || !s.Busy {
		t.Errorf("without a slot: %+v", s)
	}
	<-slots
	if s := aSecondLater(); s.SPFRuns != 1 || s.Busy || len(slots) != 0 {
		t.Errorf("with a slot: %+v, and %d still taken", s, len(slots))
	}
}

func TestAPanicInACalculationFreesItsSlot(t *testing.T) {
	now, slots := time.Unix(1e9, 0), make(chan struct{}, 1)
	in := ospf.New(ospf.Options{Now: now, Calculations: slots, Stopwatch: func() time.Time { panic("stopped") }})
	in.Configure(config.NewInstance(packet.V2, 1))
	in.SetArea(config.NewArea(0))
	defer func() {
		if cause := recover(); cause != "stopped" || len(slots) != 0 {
			t.Errorf("after the panic %v, %d slots are taken", cause, len(slots))
		}
	}()
	in.Run()
	in.SetTime(now.Add(time.Second))
	in.Run()
}
