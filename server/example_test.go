package server_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/yospf/yospf/datastore"
	"github.com/yospf/yospf/server"
)

// A NETCONF and RESTCONF server for modules of one's own, without a router.
func ExampleListen() {
	dir, err := os.MkdirTemp("", "state")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	store, err := datastore.Open(datastore.Options{Dir: dir, YANGDirs: []string{"testdata/modules"}})
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()

	s, err := server.Listen(store, server.Config{KeyDir: dir, NETCONF: "127.0.0.1:0", RESTCONF: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	fmt.Println("admin logs in with", filepath.Base(s.ClientKeyFile()), "or", filepath.Base(s.ClientCertificateFile()))
	// Output: admin logs in with client_key or client_cert.pem
}
