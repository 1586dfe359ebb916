// Command orchestrator subscribes to the OSPF routes of several routers with
// YANG-Push, and prints each route that gains or loses an administrative tag.
//
//	go run ./examples/orchestrator -key KEY -tag 100 r1=127.0.0.1:8300 r2=127.0.0.1:8301
//
// KEY is the client key that the lab printed. It never polls: each router sends
// its table once, and after that only the routes that change.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/signal"
	"strings"
	"sync"
)

func main() {
	key := flag.String("key", "", "the lab's client key")
	tag := flag.Uint64("tag", 100, "the administrative tag to follow")
	flag.Parse()
	if *key == "" || flag.NArg() == 0 || *tag > math.MaxUint32 {
		log.Fatal("usage: orchestrator -key FILE [-tag 0..4294967295] [NAME=]HOST:PORT...")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, os.Stdout, *key, uint32(*tag), flag.Args()); err != nil {
		log.Fatal(err)
	}
}

// run follows every router until ctx is done or one of them fails.
func run(parent context.Context, out io.Writer, key string, tag uint32, routers []string) error {
	ctx, fail := context.WithCancelCause(parent)
	defer fail(nil)
	var watchers sync.WaitGroup
	for _, router := range routers {
		name, address, named := strings.Cut(router, "=")
		if !named {
			address = router
		}
		w := &watcher{tag: tag, tagged: map[string]bool{}, log: log.New(out, name+": ", 0)}
		watchers.Go(func() { fail(fmt.Errorf("%s: %w", name, w.follow(ctx, address, key))) })
	}
	watchers.Wait()
	if parent.Err() != nil {
		return nil
	}
	return context.Cause(ctx)
}
