//go:build linux

// Command bench measures yospf beside yanglint, netconfd, FRR and BIRD, and
// prints the tables of docs/performance.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// sizes says how much work each part does.
type sizes struct {
	few, someRanges, ranges, interfaces int
	fewLSAs, lsas, routers              int
	// slowSamples are taken of work that grows with the size, and quickSamples of the rest.
	slowSamples, quickSamples, routeChanges int
	// budget ends the sampling of one measurement early.
	budget time.Duration
}

var fullSizes = sizes{
	few: 100, someRanges: 10_000, ranges: 100_000, interfaces: 4_000,
	fewLSAs: 1_000, lsas: 100_000, routers: 250,
	slowSamples: 7, quickSamples: 201, routeChanges: 9, budget: 4 * time.Second,
}

// bench is one run.
type bench struct {
	sizes
	ctx      context.Context
	out      io.Writer
	modules  string // the folder of the published modules
	dir      string // for files and stores
	yospf    string // the binary
	tenfold  bool
	other    endpoint // a server that the user named
	identity identity

	missed int
}

var parts = []struct {
	name, title string
	run         func(*bench) error
}{
	{"validate", "Validation", (*bench).validation},
	{"netconf", "Configuration over NETCONF", (*bench).configuration},
	{"netconfd", "Beside netconfd", (*bench).besideNetconfd},
	{"lsdb", "External LSAs from BIRD", (*bench).externals},
	{"lab", "A lab with segment routing and TI-LFA", (*bench).labs},
	{"spf", "SPF and TI-LFA", (*bench).shortestPaths},
	{"other", "Beside another server", (*bench).besideOther},
}

func main() {
	b := &bench{sizes: fullSizes, out: os.Stdout}
	chosen := flag.String("parts", "", "what to measure, of validate,netconf,netconfd,lsdb,lab,spf,other (default: all but other; with -addr, other)")
	parent := flag.String("dir", "/var/tmp", "work in a new folder under `DIR`, which must be on a disk for fsync to count")
	flag.StringVar(&b.modules, "modules", filepath.Join(os.Getenv("YOSPF_SHARED"), "yang"), "the `DIR` of the published modules, for yanglint and netconfd")
	flag.StringVar(&b.yospf, "yospf", "", "measure this `BINARY`, and do not build one")
	flag.BoolVar(&b.tenfold, "tenfold", true, "also run each workload at ten times its size")
	flag.StringVar(&b.other.address, "addr", "", "`HOST:PORT` of another NETCONF server; its /routing and /interfaces are DELETED")
	flag.StringVar(&b.other.user, "user", "", "the SSH user for -addr")
	flag.StringVar(&b.other.keyFile, "key", "", "the `FILE` of that user's private key")
	flag.StringVar(&b.other.hostKeyFile, "hostkey", "", "the `FILE` of that server's public key (default: not checked)")
	flag.IntVar(&b.other.pid, "pid", 0, "that server's process, if it is local, to report its RSS")
	flag.DurationVar(&b.other.pause, "pause", 0, "an untimed wait after <hello>, for a server that loses a request right behind it")
	flag.Parse()
	switch {
	case *chosen != "":
	case b.other.address != "":
		*chosen = "other"
	default:
		*chosen = "validate,netconf,netconfd,lsdb,lab,spf"
	}
	// As in a release.
	_ = os.Setenv("CGO_ENABLED", "0")
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := b.run(ctx, *parent, strings.Split(*chosen, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// run goes on to the next part when one fails. A missed target is no failure.
func (b *bench) run(ctx context.Context, parent string, chosen []string) (err error) {
	var names []string
	for _, part := range parts {
		names = append(names, part.name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no part %q: choose from %s", name, strings.Join(names, ", "))
		}
	}
	b.ctx = ctx
	if b.dir, err = os.MkdirTemp(parent, "yospf-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if err := b.prepare(); err != nil {
		return err
	}
	for _, part := range parts {
		if slices.Contains(chosen, part.name) && ctx.Err() == nil {
			b.heading(part.title)
			if failure := part.run(b); failure != nil {
				fmt.Fprintf(b.out, "\nThis part failed: %v\n", failure)
				err = errors.Join(err, fmt.Errorf("the part %s failed", part.name))
			}
		}
	}
	fmt.Fprintf(b.out, "\nTargets not met: %d.\n", b.missed)
	return err
}

func (b *bench) prepare() (err error) {
	var disk unix.Statfs_t
	if err := unix.Statfs(b.dir, &disk); err != nil {
		return err
	}
	if disk.Type == unix.TMPFS_MAGIC {
		fmt.Fprintf(b.out, "%s is in memory, so fsync costs nothing: these figures are too good.\n", b.dir)
	}
	if b.identity, err = newIdentity(b.dir); err != nil || b.yospf != "" {
		return err
	}
	return b.install()
}

// install builds yospf as a release is built, and copies it in small pieces, as a package
// manager does. How a file was written decides how fast the kernel maps it.
func (b *bench) install() error {
	built := filepath.Join(b.dir, "built")
	build := exec.CommandContext(b.ctx, "go", "build", "-trimpath", "-ldflags", "-s -w", "-o", built, "github.com/yospf/yospf/cmd/yospf")
	if _, err := output(build); err != nil {
		return err
	}
	program, err := os.ReadFile(built)
	if err != nil {
		return err
	}
	b.yospf = filepath.Join(b.dir, "yospf")
	file, err := os.OpenFile(b.yospf, os.O_WRONLY|os.O_CREATE, 0o755)
	if err != nil {
		return err
	}
	for piece := range slices.Chunk(program, 32<<10) {
		if _, err = file.Write(piece); err != nil {
			break
		}
	}
	return errors.Join(err, file.Sync(), file.Close())
}
