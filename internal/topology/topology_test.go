package topology

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

// randomGraph is a tree with a few more links, some of them parallel, in two parts.
func randomGraph(routers int, seed uint64) *Graph {
	g, random := &Graph{areas: []string{"0.0.0.0"}}, rand.New(rand.NewPCG(seed, 0))
	id := func(i int) string { return fmt.Sprint("192.0.2.", i+1) }
	join := func(a, b int) {
		g.halves = append(g.halves, half{from: id(a), to: id(b), area: "0.0.0.0", cost: "10"}, half{from: id(b), to: id(a), area: "0.0.0.0", cost: "20"})
	}
	for i := range routers {
		n := g.node(id(i), false, "0.0.0.0")
		for k := range random.IntN(6) {
			n.prefixes = append(n.prefixes, prefix{text: fmt.Sprintf("10.%d.%d.0/24", i, k), tags: []uint32{100}})
		}
		for links := 1 + random.IntN(3)/2; i > 1 && links > 0; links-- {
			join(i, 1+random.IntN(i-1))
		}
	}
	return g
}

func svg(t *testing.T, g *Graph) string {
	var out strings.Builder
	if err := g.WriteSVG(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestBoxesNeverOverlapAndPicturesRepeat(t *testing.T) {
	for _, routers := range []int{0, 1, 2, 4, 12, 40, 100} {
		for seed := range uint64(2) {
			g := randomGraph(routers, seed)
			boxes := g.picture().boxes
			for i, a := range boxes {
				for _, b := range boxes[:i] {
					if a.touches(b, 0) {
						t.Fatalf("%d routers, seed %d: %v overlaps %v", routers, seed, a, b)
					}
				}
			}
			if text := svg(t, g); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || text != svg(t, randomGraph(routers, seed)) {
				t.Errorf("%d routers, seed %d: the picture is broken or varies", routers, seed)
			}
		}
	}
}

func TestAPeersTextStaysText(t *testing.T) {
	const hostile = "</text><script>\"\\&\x1b"
	g := randomGraph(4, 1)
	g.Title, g.nodes["192.0.2.1"].name = hostile, hostile
	shown := 0
	for decoder := xml.NewDecoder(strings.NewReader(svg(t, g))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && !strings.Contains(" svg title style rect g line text ", " "+start.Name.Local+" ") {
			t.Errorf("there is a <%s>", start.Name.Local)
		} else if text, ok := token.(xml.CharData); ok && string(text) == `</text><script>"\&\x1b` {
			shown++
		}
	}
	if shown < 3 {
		t.Errorf("the text is shown %d times, not in the title, the heading and the box", shown)
	}
	var dot strings.Builder
	if err := g.WriteDOT(&dot); err != nil || !strings.Contains(dot.String(), `label="</text><script>\"\\&amp;\\x1b";`) {
		t.Errorf("%v\n%s", err, &dot)
	}
}

func TestVirtualAndOneWayLinksAreMarked(t *testing.T) {
	g := randomGraph(2, 1)
	g.halves = []half{
		{from: "192.0.2.1", to: "192.0.2.2", area: "0.0.0.0", virtual: true},
		{from: "192.0.2.2", to: "192.0.2.1", area: "0.0.0.0"},
		{from: "192.0.2.2", to: "192.0.2.1", area: "0.0.0.0", virtual: true},
	}
	if text := svg(t, g); strings.Count(text, `"link virtual"`) != 1 || strings.Count(text, `"link one-way"`) != 1 {
		t.Error(text)
	}
}

func TestTooLargeAGraphIsRefused(t *testing.T) {
	if err := randomGraph(MaxDrawn+1, 1).WriteSVG(io.Discard); err == nil {
		t.Error("it was drawn")
	}
}
