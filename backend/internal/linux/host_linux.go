package linux

import (
	"errors"
	"fmt"
	"log/slog"

	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

// host joins the three parts, each of which works on goroutines of its own.
type host struct {
	*links
	*sockets
	*table
}

// Open starts following the links of the process's network namespace.
func Open(log *slog.Logger) (network.Network, error) {
	conn, err := dialNetlink(0)
	if err != nil {
		return nil, err
	}
	h := &host{sockets: newSockets(), table: startTable(conn, kernelHasMPLS(), log)}
	if h.links, err = startLinks(h.table.restore, log); err != nil {
		return nil, errors.Join(err, h.table.close(true))
	}
	return h, nil
}

// Close implements network.Network.
func (h *host) Close(keepRoutes bool) error {
	h.links.close()
	h.sockets.close()
	return h.table.close(keepRoutes)
}

// explain adds the capability that a refused operation needs.
func explain(err error, capability string) error {
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.EACCES) {
		return fmt.Errorf("%w: yospf needs %s", err, capability)
	}
	return err
}

func wake(signal chan struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
