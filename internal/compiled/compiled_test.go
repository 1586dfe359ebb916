package compiled

import (
	"bytes"
	"testing"

	"github.com/yospf/yospf/internal/yang/blob"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

func TestBlobsLoadWithoutLoss(t *testing.T) {
	for encoded, s := range map[string]*schema.Schema{servedBlob: Served(), publishedBlob: Published()} {
		if !bytes.Equal(blob.Encode(s), []byte(encoded)) {
			t.Error("a loaded schema encodes differently")
		}
		if err := xpath.CheckSchema(s); err != nil {
			t.Error(err)
		}
	}
}

func TestEveryKeyAndPasswordIsSecret(t *testing.T) {
	secrets := map[string]int{"ospfv2-key": 0, "ospfv3-key": 0, "keystring": 0, "hexadecimal-string": 0, "password": 0}
	var walk func(n *schema.Node)
	walk = func(n *schema.Node) {
		if _, isSecret := secrets[n.Name]; isSecret && n.Config {
			if secrets[n.Name]++; !n.Secret() {
				t.Errorf("%s is not default-deny-all", n.Path())
			}
		}
		for _, child := range n.Children {
			walk(child)
		}
	}
	walk(Served().Root)
	for name, count := range secrets {
		if count == 0 {
			t.Errorf("no node %s", name)
		}
	}
}

func BenchmarkLoadServed(b *testing.B) {
	for b.Loop() {
		load(servedBlob)
	}
}
