package main

import (
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab/labtest"
)

func TestTheRangeReachesR1(t *testing.T) {
	l := labtest.Start(t, "../two-areas/lab.yaml")
	var out strings.Builder
	if err := run(&out, l.KeyFile(), l.Address("abr"), l.Address("r1"), []uint32{4294967295, 1, 20}); err != nil {
		t.Fatal(err)
	}
	if want := "from 192.0.2.3 for 10.1.0.0/16 has the tags [4294967295 1 20]\n"; !strings.HasSuffix(out.String(), want) {
		t.Errorf("got:\n%swant: %s", &out, want)
	}
}
