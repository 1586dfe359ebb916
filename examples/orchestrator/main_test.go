package main

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
)

// lines takes the one line of each write.
type lines chan string

func (l lines) Write(p []byte) (int, error) {
	l <- string(p)
	return len(p), nil
}

func TestItPrintsRoutesThatGainOrLoseTheTag(t *testing.T) {
	l := labtest.Start(t, "../two-areas/lab.yaml")
	abr := l.Dial("abr")
	setRange := func(operation, tags string) {
		abr.Edit(nctest.InOSPF(2, `<areas><area><area-id>0.0.0.1</area-id><ranges><range nc:operation="`+operation+`">
			<prefix>10.1.0.0/16</prefix><advertise>true</advertise>
			<admin-tags xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-admin-tags">`+tags+`</admin-tags></range></ranges></area></areas>`))
	}
	const seven, hundred = "<admin-tag>7</admin-tag>", "<admin-tag>100</admin-tag>"
	setRange("replace", seven+hundred)
	l.Dial("r1").Await(nctest.OSPF+"/local-rib/route[prefix='10.1.0.0/16']/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag", "7", "100")

	ctx, stop := context.WithCancel(t.Context())
	printed, ended := make(lines, 100), make(chan error, 1)
	go func() { ended <- run(ctx, printed, l.KeyFile(), 100, []string{"r1=" + l.Address("r1")}) }()
	expect := func(want string) {
		t.Helper()
		select {
		case got := <-printed:
			if !strings.HasPrefix(got, want) {
				t.Fatalf("got %q, want %q", got, want)
			}
		case err := <-ended:
			t.Fatal(err)
		case <-time.After(nctest.Patience):
			t.Fatalf("never printed %q", want)
		}
	}
	expect("r1: subscribed to tag 100")
	expect("r1: 10.1.0.0/16 gained tag 100 (inter-area, metric ")
	setRange("replace", seven)
	expect("r1: 10.1.0.0/16 lost tag 100")
	setRange("replace", hundred)
	expect("r1: 10.1.0.0/16 gained tag 100")
	setRange("delete", "")
	expect("r1: 10.1.0.0/16 lost tag 100")
	stop()
	if err := <-ended; err != nil {
		t.Error(err)
	}
}
