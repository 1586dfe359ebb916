// Package yangtest has a small model dense with constraints, and random data for
// it, for the tests of the packages beside it.
package yangtest

import (
	"sync"
	"testing"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Base and Extension are the modules. Their types have few values, so that
// random data meets the constraints often and breaks them often.
const (
	Base = `module base {
  yang-version 1.1; namespace "urn:base"; prefix b;
  identity animal; identity mammal { base animal; } identity cat { base mammal; } identity fish { base animal; }
  typedef small { type uint8 { range "0..3"; } }
  typedef word { type enumeration { enum a; enum b; enum c; } }
  grouping limits { leaf low { type small; default 1; } leaf high { type small; must ". >= ../low"; } }
  container settings {
    leaf mode { type word; default a; }
    leaf kind { type identityref { base animal; } }
    container tuning {
      when "../mode != 'c'";
      leaf level { type small; default 2; }
      leaf boost { when "../level > 1"; type boolean; default true; }
    }
    leaf reason { when "../mode = 'b'"; type word; mandatory true; }
    uses limits { when "derived-from(kind, 'b:mammal')"; }
    choice transport {
      default plain;
      case plain { leaf port { type small; default 3; } }
      case secure {
        leaf cipher { type word; }
        choice credential { mandatory true; leaf token { type small; } leaf anonymous { type empty; } }
      }
    }
  }
  list port {
    key name; unique "address/slot"; max-elements 3;
    must "not(speed) or speed <= /settings/port or /settings/cipher";
    leaf name { type small; }
    leaf speed { type small; }
    container address { leaf slot { type small; } }
    leaf-list tag { type small; max-elements 3; }
    leaf turbo { when "/settings/tuning/boost = 'true'"; type boolean; }
    leaf counter { type uint32; config false; }
  }
  container groups {
    list group {
      key "name rank"; ordered-by user;
      leaf name { type word; }
      leaf rank { type small; }
      leaf leader { type leafref { path "../member"; } }
      leaf-list member { type leafref { path "/port/name"; } ordered-by user; }
      container quota { presence "limited"; leaf-list share { type small; min-elements 1; } }
      leaf slot { type leafref { path "/port[name = current()/../leader]/address/slot"; } }
    }
  }
}`
	Extension = `module extension {
  yang-version 1.1; namespace "urn:extension"; prefix x;
  import base { prefix b; }
  identity lion { base b:cat; }
  augment "/b:port" {
    when "/b:settings/b:kind = 'x:lion' or b:speed = 1";
    container cage { leaf bars { type b:small; must "count(/b:groups/b:group) <= ."; } }
  }
}`
)

var compiled = sync.OnceValues(func() (*schema.Schema, error) { return compile.Sources(Base, Extension) })

// Schema returns the compiled modules.
func Schema(t testing.TB) *schema.Schema {
	t.Helper()
	s, err := compiled()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Tree decodes XML or JSON that may hold state and edit operations, and must have no fault.
func Tree(t testing.TB, s *schema.Schema, text string) *data.Node {
	t.Helper()
	file := codec.DecodeFile(s, "test", text, codec.Options{Edit: true, State: true})
	if err := file.Errors.Err(); err != nil {
		t.Fatal(err)
	}
	return file.Root
}

// JSON prints a tree compactly.
func JSON(root *data.Node) string { return codec.String(root, codec.Style{Format: codec.JSON}) }
