// Package lab runs the routers of a lab file in one process. Each has the same
// server, store and engine as `yospf serve`, on simulated links.
package lab

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/yospf/yospf/backend"
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/server"
)

// DefaultBasePort is the port of a lab's first router.
const DefaultBasePort = 8300

// Options say how to run a lab.
type Options struct {
	// StateDir holds the keys, and the list of running routers.
	StateDir string
	// Keep stores each router's configuration under StateDir too. Without it, the
	// routers start from their startup configurations every time.
	Keep bool
	// BasePort is the first router's. With 0, each router gets any free port.
	BasePort int
	// These are like BasePort. Nil turns the protocol off.
	RESTCONFBasePort, MetricsBasePort *int
	// Access has the credentials and limits of each router's server.
	Access server.Config
	// These are those of each router's backend.Options.
	QueuedNotifications, XPathSteps int
	Logger                          *slog.Logger
}

// Lab is a running lab.
type Lab struct {
	Name    string
	Routers []*Router // in file order

	simulation *backend.Simulation
	listing    string // the file that lists it as running
}

// Router is one router of a running lab.
type Router struct {
	Name    string
	Backend *backend.Router
	Server  *server.Server
}

// Start checks every startup configuration, and only then starts the routers.
func Start(file *labfile.Lab, o Options) (*Lab, error) {
	if last := o.BasePort + len(file.Routers) - 1; o.BasePort < 0 || last > math.MaxUint16 {
		return nil, fmt.Errorf("%d routers from port %d would need port %d: choose another --base-port", len(file.Routers), o.BasePort, last)
	}
	l := &Lab{Name: file.Name, simulation: backend.NewSimulation()}
	options := make([]backend.Options, len(file.Routers))
	for i, r := range file.Routers {
		l.Routers = append(l.Routers, &Router{Name: r.Name})
		options[i] = backend.Options{
			ConfigName: r.Config, Host: l.simulation.Host(r.Name), Logger: cmp.Or(o.Logger, slog.Default()).With("router", r.Name),
			QueuedNotifications: o.QueuedNotifications, XPathSteps: o.XPathSteps,
		}
		if o.Keep {
			options[i].StateDir = filepath.Join(o.StateDir, "labs", file.Name, r.Name)
		}
	}
	err := l.each(func(i int, _ *Router) (err error) {
		if options[i].Config, err = file.ReadConfig(file.Routers[i]); err != nil {
			return err
		}
		return options[i].Check()
	})
	if err := errors.Join(err, l.wire(file.Segments)); err != nil {
		return nil, err
	}
	for i, r := range l.Routers {
		if err := r.start(options[i], o, i); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", r.Name, err), l.Close())
		}
	}
	if err := l.list(o.StateDir); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *Lab) wire(segments []labfile.Segment) (err error) {
	for _, segment := range segments {
		var ends []backend.Endpoint
		for _, end := range segment.Endpoints {
			ends = append(ends, backend.Endpoint{Host: end.Node, Interface: end.Interface})
		}
		if segment.Bridged {
			err = errors.Join(err, l.simulation.Bridge(ends...))
		} else {
			err = errors.Join(err, l.simulation.Cable(ends[0], ends[1]))
		}
	}
	return err
}

func (r *Router) start(options backend.Options, o Options, position int) (err error) {
	if r.Backend, err = backend.Open(options); err != nil {
		return err
	}
	address := func(base *int) string {
		switch {
		case base == nil:
			return ""
		case *base == 0:
			return "127.0.0.1:0"
		}
		return fmt.Sprint("127.0.0.1:", *base+position)
	}
	access := o.Access
	access.NETCONF, access.RESTCONF, access.Metrics = address(&o.BasePort), address(o.RESTCONFBasePort), address(o.MetricsBasePort)
	access.KeyDir, access.Logger, access.Collectors = o.StateDir, options.Logger, []prometheus.Collector{r.Backend.Collector()}
	r.Server, err = server.Listen(r.Backend.Store(), access)
	if errors.Is(err, syscall.EADDRINUSE) && o.RESTCONFBasePort == nil && o.MetricsBasePort == nil {
		return fmt.Errorf("%w: stop the other lab, or choose another --base-port", err)
	} else if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w: stop the other lab, or choose base ports that leave room for every router", err)
	}
	return err
}

// each works on the routers with every core, and returns their errors in file order.
func (l *Lab) each(work func(i int, r *Router) error) error {
	errs := make([]error, len(l.Routers))
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i, r := range l.Routers {
		slots <- struct{}{}
		running.Go(func() { errs[i] = work(i, r); <-slots })
	}
	running.Wait()
	return errors.Join(errs...)
}

// Router returns the router with a name, or nil.
func (l *Lab) Router(name string) *Router {
	for _, r := range l.Routers {
		if r.Name == name {
			return r
		}
	}
	return nil
}

// Close stops every router, and waits until nothing of the lab is left running.
func (l *Lab) Close() error {
	err := l.unlist()
	l.simulation.Unplug()
	return errors.Join(err, l.each(func(_ int, r *Router) (err error) {
		if r.Server != nil {
			err = r.Server.Close()
		}
		if r.Backend != nil {
			err = errors.Join(err, r.Backend.Close())
		}
		return err
	}))
}
