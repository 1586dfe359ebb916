package backend

import "github.com/yospf/yospf/backend/internal/fabric"

// Simulation is a network inside the process. Its links carry real OSPF packets
// in real time, and need no privileges.
type Simulation struct{ fabric *fabric.Fabric }

// SimulatedHost stands for the machine of one router at a time.
type SimulatedHost struct{ node *fabric.Node }

// Endpoint is an interface of a simulated host. Both are made when first named.
type Endpoint struct{ Host, Interface string }

// NewSimulation returns a network without hosts.
func NewSimulation() *Simulation { return &Simulation{fabric.New()} }

// Host returns the host with a name, for Options.Host.
func (s *Simulation) Host(name string) *SimulatedHost { return &SimulatedHost{s.fabric.Node(name)} }

// Cable joins two new interfaces. While either is disabled, both are down.
func (s *Simulation) Cable(a, b Endpoint) error {
	return s.fabric.Join(false, fabric.Endpoint(a), fabric.Endpoint(b))
}

// Bridge joins any number of new interfaces in a LAN.
func (s *Simulation) Bridge(ends ...Endpoint) error {
	converted := make([]fabric.Endpoint, len(ends))
	for i, end := range ends {
		converted[i] = fabric.Endpoint(end)
	}
	return s.fabric.Join(true, converted...)
}

// Unplug takes every link down for good. The routers then close without
// waiting for one another.
func (s *Simulation) Unplug() { s.fabric.Unplug() }
