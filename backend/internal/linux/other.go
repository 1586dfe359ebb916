//go:build !linux

package linux

import (
	"errors"
	"log/slog"

	"github.com/yospf/yospf/backend/internal/network"
)

// Open fails: elsewhere, only labs and the tools run.
func Open(*slog.Logger) (network.Network, error) {
	return nil, errors.New("routing on the host's interfaces needs Linux")
}
