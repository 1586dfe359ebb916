package main

import (
	"bytes"
	"context"
	"errors"
	"log"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/yospf/yospf/generated"
	"github.com/yospf/yospf/yang"
)

const subscribe = `
<establish-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"
                        xmlns:yp="urn:ietf:params:xml:ns:yang:ietf-yang-push">
  <yp:datastore xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</yp:datastore>
  <yp:datastore-subtree-filter>` + beforeRoutes + afterRoutes + `</yp:datastore-subtree-filter>
  <yp:on-change/>
</establish-subscription>`

// The ancestors of a route, in the OSPFv2 instance called main.
const (
	beforeRoutes = `
<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><control-plane-protocols><control-plane-protocol>
  <type xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf">ospf:ospfv2</type><name>main</name>
  <ospf xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf"><local-rib>`
	afterRoutes = `</local-rib></ospf></control-plane-protocol></control-plane-protocols></routing>`
)

// message is any that the router sends: a hello, a reply or a notification.
type message struct {
	Errors     []string  `xml:"rpc-error>error-message"`
	ID         string    `xml:"id"`
	Snapshot   *snapshot `xml:"push-update"`
	Edits      []edit    `xml:"push-change-update>datastore-changes>yang-patch>edit"`
	Incomplete *struct{} `xml:"push-change-update>incomplete-update"`
	Terminated string    `xml:"subscription-terminated>reason"`
}

type snapshot struct {
	Contents anydata `xml:"datastore-contents"`
}

// edit is one of a YANG Patch (RFC 8072).
type edit struct {
	Target string  `xml:"target"`
	Value  anydata `xml:"value"`
}

type anydata struct {
	XML string `xml:",innerxml"`
}

// watcher follows the routes of one router.
type watcher struct {
	tag    uint32
	tagged map[string]bool // by prefix
	log    *log.Logger
}

// follow returns when the subscription or the connection ends.
func (w *watcher) follow(ctx context.Context, address, key string) error {
	router, err := connect(address, key)
	if err != nil {
		return err
	}
	defer router.Close()
	defer context.AfterFunc(ctx, func() { router.Close() })()
	err = router.send(subscribe)
	for id := ""; err == nil; {
		var m message
		switch err = router.receive(&m); {
		case err != nil:
		case m.Errors != nil:
			err = errors.New(strings.Join(m.Errors, "; "))
		case m.Terminated != "":
			err = errors.New("the subscription was terminated: " + m.Terminated)
		case m.ID != "":
			id = m.ID
			w.log.Printf("subscribed to tag %d", w.tag)
		case m.Snapshot != nil:
			err = w.replaceAll(m.Snapshot.Contents.XML)
		case m.Incomplete != nil || slices.ContainsFunc(m.Edits, func(e edit) bool { return e.prefix() == "" }):
			// More than single routes has changed, so ask for a new snapshot.
			err = router.send(`<resync-subscription xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"><id>` + id + `</id></resync-subscription>`)
		default:
			err = w.apply(m.Edits)
		}
	}
	return err
}

// prefix returns that of the route which the edit creates, replaces or deletes, or "".
func (e edit) prefix() string {
	_, key, _ := strings.Cut(e.Target, "/local-rib/route=")
	if strings.Contains(key, "/") {
		return ""
	}
	prefix, _ := url.PathUnescape(key)
	return prefix
}

func (w *watcher) replaceAll(contents string) error {
	rib, err := parseRoutes(contents)
	if err != nil {
		return err
	}
	prefixes := slices.AppendSeq(slices.Collect(maps.Keys(w.tagged)), maps.Keys(rib.Route))
	slices.Sort(prefixes)
	for _, prefix := range prefixes {
		w.update(prefix, rib.GetRoute(prefix))
	}
	return nil
}

func (w *watcher) apply(edits []edit) error {
	for _, e := range edits {
		// A deletion has no value, and so no route.
		rib, err := parseRoutes(beforeRoutes + e.Value.XML + afterRoutes)
		if err != nil {
			return err
		}
		w.update(e.prefix(), rib.GetRoute(e.prefix()))
	}
	return nil
}

// update takes the route to a prefix, or nil if there is none any more.
func (w *watcher) update(prefix string, route *generated.OspfLocalRibRoute) {
	hops := route.GetNextHops()
	hasTag := hops != nil && slices.ContainsFunc(hops.NextHop, func(hop *generated.OspfLocalRibRouteNextHop) bool {
		return slices.Contains(hop.AdminTag, w.tag)
	})
	switch {
	case hasTag && !w.tagged[prefix]:
		w.tagged[prefix] = true
		w.log.Printf("%s gained tag %d (%v, metric %d)", prefix, w.tag, route.RouteType, *route.Metric)
	case !hasTag && w.tagged[prefix]:
		delete(w.tagged, prefix)
		w.log.Printf("%s lost tag %d", prefix, w.tag)
	}
}

// parseRoutes reads XML into the generated structs, by way of JSON.
func parseRoutes(contents string) (*generated.OspfLocalRib, error) {
	state, err := yang.Served().ParseState("update", []byte("<data>"+contents+"</data>"))
	if err != nil {
		return nil, err
	}
	var json bytes.Buffer
	if err := state.WriteJSON(&json); err != nil {
		return nil, err
	}
	var device generated.Device
	err = generated.Unmarshal(json.Bytes(), &device)
	return device.GetOrCreateRouting().GetOrCreateControlPlaneProtocols().
		GetOrCreateControlPlaneProtocol(generated.IETFRouting_ControlPlaneProtocol_ospfv2, "main").GetOrCreateOspf().GetOrCreateLocalRib(), err
}
