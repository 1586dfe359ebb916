package server_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

// BenchmarkByKey shows what the size of a list costs each protocol: compare
// the two sizes of each case.
func BenchmarkByKey(b *testing.B) {
	for _, size := range []int{100, 100_000} {
		var routes strings.Builder
		for i := range size {
			fmt.Fprintf(&routes, "<route><from>a</from><to>%d</to></route>", i)
		}
		d := start(b, withHTTP)
		c, w := d.admin(), d.web()
		c.do(edit("running", "", inFleet+routes.String()+"</fleet>"), ok)
		round := 0
		repaint := func() string { round++; return fmt.Sprint("colour ", round) }
		request := func(method, path, body string) {
			response := w.send(method, path, body)
			defer response.Body.Close()
			if _, err := io.Copy(io.Discard, response.Body); err != nil || response.StatusCode >= 300 {
				b.Error(response.Status, err)
			}
		}
		measure := func(name string, work func()) {
			b.Run(fmt.Sprint(name, "/", size), func(b *testing.B) {
				for b.Loop() {
					work()
				}
			})
		}
		netconfEdit := func() { c.do(edit("running", "", inFleet+"<flag>"+repaint()+"</flag></fleet>"), ok) }
		measure("netconf-read", func() {
			c.do("<get><filter>"+inFleet+"<route><from>a</from><to>77</to></route></fleet></filter></get>", "77")
		})
		measure("netconf-edit", netconfEdit)
		measure("restconf-read", func() { request("GET", atFleet+"/route=a,77", "") })
		measure("restconf-edit", func() { request("PUT", atFleet+"/flag", `{"example-fleet:flag": "`+repaint()+`"}`) })

		subscriber := d.admin()
		subscriber.do(establish(pushFleet+"<on-change"+inPush+"/>"), "<id")
		subscriber.receive("<push-update")
		measure("edit-to-push", func() { netconfEdit(); subscriber.receive("<push-change-update") })
	}
}
