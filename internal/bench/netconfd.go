//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

func (b *bench) besideNetconfd() error {
	w := taggedRanges(b.someRanges)
	theirs, err := b.measureNetconfd(w)
	if err != nil {
		return err
	}
	for _, user := range users {
		ours, err := b.measureYospf(user, w)
		if err != nil {
			return err
		}
		b.compare(fmt.Sprintf("%s, %s: read all", w, user), elapsed(ours.getAll), "netconfd", elapsed(theirs.getAll), target{timesFaster: 3})
		b.compare(fmt.Sprintf("%s, %s: load", w, user), elapsed(ours.load), "netconfd", elapsed(theirs.load), target{})
	}
	return nil
}

// measureNetconfd runs it as its superuser, with no store, behind an sshd that
// only its own namespace can reach.
func (b *bench) measureNetconfd(w workload) (costs, error) {
	if os.Geteuid() != 0 {
		return costs{}, errNeedsRoot
	}
	h, err := b.newHost()
	if err != nil {
		return costs{}, err
	}
	defer h.close()
	if err := copyModulesForNetconfd(b.modules, h); err != nil {
		return costs{}, err
	}
	arguments := []string{"--port=830", "--ncxserver-sockname=" + h.file("socket"), "--target=running", "--no-startup", "--superuser=root",
		"--modpath=" + h.dir + ":/usr/share/yuma/modules"}
	for _, module := range peerModules {
		arguments = append(arguments, "--module="+module)
	}
	if _, err := h.start("netconfd", arguments...); err != nil {
		return costs{}, err
	}
	if err := h.await(20*time.Millisecond, func() error { _, err := os.Stat(h.file("socket")); return err }); err != nil {
		return costs{}, err
	}
	// sshd needs this folder to exist, and finds the files of the host there.
	const dir = "/run/sshd"
	for _, file := range []string{b.identity.privateFile, b.identity.publicFile} {
		if err := os.Link(file, h.file(filepath.Base(file))); err != nil {
			return costs{}, err
		}
	}
	err = h.write("sshd.conf", "ListenAddress 127.0.0.1:830\nHostKey "+dir+"/key\nAuthorizedKeysFile "+dir+"/key.pub\n"+
		"StrictModes no\nPidFile none\nAuthenticationMethods publickey\n"+
		"Subsystem netconf "+tool("netconf-subsystem")+" --ncxserver-sockname=830@"+dir+"/socket\n")
	if err != nil {
		return costs{}, err
	}
	sshd, err := h.startConfined(dir, "sshd", "-D", "-e", "-f", dir+"/sshd.conf")
	if err == nil {
		_, err = h.awaitLog(sshd, "Server listening")
	}
	if err != nil {
		return costs{}, err
	}
	// It loses a request that comes right behind <hello>.
	return b.measure(endpoint{address: "127.0.0.1:830", user: "root", keyFile: b.identity.privateFile, host: h, pause: 200 * time.Millisecond}, w, false)
}

// netconfdRepairs are the changes without which netconfd 2.13 does not load the modules.
var netconfdRepairs = map[string]struct{ pattern, replacement string }{
	"ietf-ospf":                {`"(\.\./)+("\s*\+\s*")?rt:ribs/`, `"/rt:routing/rt:ribs/`},
	"ietf-ospfv3-extended-lsa": {`'stub-nssa-area'`, `'ospf:stub-nssa-area'`},
	"ietf-ospf-sr-mpls":        {`import ietf-ospf \{`, `import ietf-segment-routing { prefix sr; } $0`},
}

func copyModulesForNetconfd(from string, to *host) error {
	files, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	for _, file := range files {
		module, _, _ := strings.Cut(file.Name(), "@")
		if strings.HasPrefix(module, "ietf-netconf") || module == "ietf-yang-library" || module == "ietf-system" {
			continue // it implements its own revisions
		}
		text, err := os.ReadFile(filepath.Join(from, file.Name()))
		if err != nil {
			return err
		}
		if repair, ok := netconfdRepairs[module]; ok {
			text = regexp.MustCompile(repair.pattern).ReplaceAll(text, []byte(repair.replacement))
		}
		if err := to.write(file.Name(), string(text)); err != nil {
			return err
		}
	}
	return nil
}
