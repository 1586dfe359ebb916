// Command go-client adds a tagged area range on the ABR of the two-areas lab,
// and waits for it in the LSDB of r1. It speaks NETCONF through
// Juniper/go-netconf, and both writes and reads through the generated structs.
//
//	go run ./examples/go-client -key KEY
//
// KEY is the client key that the lab printed.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/Juniper/go-netconf/netconf"
	"github.com/openconfig/ygot/ygot"
	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/generated"
	"github.com/yospf/yospf/yang"
)

const (
	ospfv2   = generated.IETFRouting_ControlPlaneProtocol_ospfv2
	instance = "main"
	prefix   = "10.1.0.0/16"
	patience = 90 * time.Second
)

func main() {
	key := flag.String("key", "", "the lab's client key")
	abr := flag.String("abr", "127.0.0.1:8302", "address of the ABR")
	r1 := flag.String("r1", "127.0.0.1:8300", "address of a router in the backbone")
	flag.Parse()
	if *key == "" {
		log.Fatal("-key is needed: give the client key that the lab printed")
	}
	if err := run(os.Stdout, *key, *abr, *r1, []uint32{300, 100, 200}); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, key, abrAddress, r1Address string, tags []uint32) error {
	abr, err := connect(abrAddress, key)
	if err != nil {
		return err
	}
	defer abr.Close()
	if err := addRange(abr, tags); err != nil {
		return err
	}
	fmt.Fprintln(out, "abr: added the range", prefix)

	r1, err := connect(r1Address, key)
	if err != nil {
		return err
	}
	defer r1.Close()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		backbone, err := readBackbone(r1)
		if err != nil {
			return err
		}
		if origin, found := advertisedTags(backbone); slices.Equal(found, tags) {
			fmt.Fprintf(out, "r1: Extended Prefix LSA from %s for %s has the tags %v\n", origin, prefix, found)
			return nil
		}
	}
	return fmt.Errorf("r1 has no LSA for %s with the tags %v", prefix, tags)
}

func connect(address, keyFile string) (*netconf.Session, error) {
	config, err := netconf.SSHConfigPubKeyFile("admin", keyFile, "")
	if err != nil {
		return nil, err
	}
	// The server keeps its public host key beside the client key.
	line, err := os.ReadFile(filepath.Join(filepath.Dir(keyFile), "host_key.pub"))
	if err != nil {
		return nil, err
	}
	hostKey, _, _, _, err := ssh.ParseAuthorizedKey(line)
	if err != nil {
		return nil, err
	}
	config.HostKeyCallback = ssh.FixedHostKey(hostKey)
	return netconf.DialSSH(address, config)
}

func addRange(abr *netconf.Session, tags []uint32) error {
	var edit generated.Device
	ospf := edit.GetOrCreateRouting().GetOrCreateControlPlaneProtocols().GetOrCreateControlPlaneProtocol(ospfv2, instance).GetOrCreateOspf()
	summary := ospf.GetOrCreateAreas().GetOrCreateArea("0.0.0.1").GetOrCreateRanges().GetOrCreateRange(prefix)
	summary.Advertise = new(true)
	summary.GetOrCreateAdminTags().AdminTag = tags

	// ygot writes JSON, and package yang turns that into the XML of NETCONF.
	json, err := ygot.Marshal7951(&edit, &ygot.RFC7951JSONConfig{AppendModuleName: true})
	if err != nil {
		return err
	}
	config, err := yang.Served().ParseConfig("edit", json)
	if err != nil {
		return err
	}
	var xml bytes.Buffer
	if err := config.WriteXML(&xml); err != nil {
		return err
	}
	_, err = abr.Exec(netconf.RawMethod("<edit-config><target><running/></target><config>" + xml.String() + "</config></edit-config>"))
	return err
}

func readBackbone(router *netconf.Session) (*generated.OspfArea, error) {
	reply, err := router.Exec(netconf.RawMethod(`
		<get-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda"
		          xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores"
		          xmlns:rt="urn:ietf:params:xml:ns:yang:ietf-routing"
		          xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf">
		  <datastore>ds:operational</datastore>
		  <xpath-filter>
		    /rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:areas/ospf:area/ospf:database
		  </xpath-filter>
		</get-data>`))
	if err != nil {
		return nil, err
	}
	state, err := yang.Served().ParseState("reply", []byte(reply.RawReply))
	if err != nil {
		return nil, err
	}
	var json bytes.Buffer
	if err := state.WriteJSON(&json); err != nil {
		return nil, err
	}
	var device generated.Device
	err = generated.Unmarshal(json.Bytes(), &device)
	return device.GetRouting().GetControlPlaneProtocols().GetControlPlaneProtocol(ospfv2, instance).GetOspf().GetAreas().GetArea("0.0.0.0"), err
}

// advertisedTags finds the prefix among the area's Extended Prefix LSAs.
func advertisedTags(area *generated.OspfArea) (router string, tags []uint32) {
	const areaOpaque = 10 // RFC 5250 3
	lsas := area.GetDatabase().GetAreaScopeLsaType(areaOpaque).GetAreaScopeLsas()
	if lsas == nil {
		return "", nil
	}
	for key, lsa := range lsas.AreaScopeLsa {
		body := lsa.GetOspfv2().GetBody().GetOpaque().GetExtendedPrefixOpaque()
		if body == nil {
			continue
		}
		for _, tlv := range body.ExtendedPrefixTlv {
			if *tlv.Prefix == prefix && tlv.PrefixAdminTagSubTlv != nil {
				return key.AdvRouter, tlv.PrefixAdminTagSubTlv.AdminTag
			}
		}
	}
	return "", nil
}
