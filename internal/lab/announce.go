package lab

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/yospf/yospf/internal/lab/running"
	"github.com/yospf/yospf/server"
)

func (l *Lab) list(stateDir string) (err error) {
	first := l.Routers[0].Server
	listing := running.Lab{Name: l.Name, HostKey: first.HostKey()}
	if first.ClientKeyFile() != "" {
		if listing.ClientKey, err = filepath.Abs(first.ClientKeyFile()); err != nil {
			return err
		}
	}
	for _, r := range l.Routers {
		listing.Routers = append(listing.Routers, running.Router{Name: r.Name, Address: r.Server.NETCONFAddr()})
	}
	l.listing, err = running.Add(stateDir, listing)
	return err
}

func (l *Lab) unlist() error {
	if err := os.Remove(l.listing); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Announce prints where the routers listen, and how to connect.
func (l *Lab) Announce(w io.Writer) error {
	const mostRows = 20
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Lab %s is running. Ctrl-C stops it.\n\n  ROUTER\tNETCONF\n", l.Name)
	for i, r := range l.Routers {
		if i < mostRows-1 || i == len(l.Routers)-1 {
			fmt.Fprintf(table, "  %s\t%s\n", r.Name, r.Server.NETCONFAddr())
		} else if i == mostRows-1 {
			fmt.Fprintf(table, "  ...\t(all are in %s)\n", l.listing)
		}
	}
	first := l.Routers[0].Server
	fmt.Fprintf(table, "\n%s%s\n", HowToConnect(first.NETCONFAddr(), first.ClientKeyFile()), HowToUseHTTP(first))
	return table.Flush()
}

// HowToConnect tells a user how to log in at an address. keyFile is empty if
// the user has their own key.
func HowToConnect(address, keyFile string) string {
	colon := strings.LastIndexByte(address, ':')
	host, port := strings.Trim(address[:colon], "[]"), address[colon+1:]
	if host == "::" || host == "0.0.0.0" {
		host = "localhost"
	}
	if keyFile == "" {
		return fmt.Sprintf("Log in as admin with your key:\n  ssh -p %s -s admin@%s netconf\n", port, host)
	}
	return fmt.Sprintf("Log in as admin with the key %s:\n  ssh -i %[1]s -p %s -s admin@%s netconf\n", shellWord(keyFile), port, host)
}

// HowToUseHTTP tells a user how to reach RESTCONF and the metrics, where they are on.
func HowToUseHTTP(s *server.Server) (text string) {
	local := strings.NewReplacer("[::]:", "localhost:") // what a listener on any wildcard reports
	if s.RESTCONFAddr() != "" {
		login := "--user USER"
		if s.ClientCertificateFile() != "" {
			login = "--cert " + shellWord(s.ClientCertificateFile())
		}
		text += fmt.Sprintf("RESTCONF:\n  curl --cacert %s %s https://%s/restconf/data\n", shellWord(s.CertificateFile()), login, local.Replace(s.RESTCONFAddr()))
	}
	if s.MetricsAddr() != "" {
		text += fmt.Sprintf("Metrics:\n  curl http://%s/metrics\n", local.Replace(s.MetricsAddr()))
	}
	return text
}

func shellWord(text string) string {
	if strings.ContainsAny(text, " \t'\"$&;()*?<>|`\\!#") {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}
