package data_test

import (
	"testing"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/yangtest"
)

func TestErrorTextIsSafeForATerminal(t *testing.T) {
	port := yangtest.Schema(t).Root.MustFind("port")
	err := data.Errorf(data.InvalidValue, "bad \x1b[2J").At(data.Path{{Schema: port, Key: "a\nb", Entry: true}}, nil).AtOffset(7)
	data.Errors{err}.Locate("f\r.xml", "one\r\né two", nil)
	want := `f\r.xml:2:2: port a\nb: bad \x1b[2J` + "\n" + `  path: /base:port[name='a\nb']`
	if err.Error() != want {
		t.Errorf("got  %s\nwant %s", err, want)
	}
}

func TestDidYouMean(t *testing.T) {
	choices := []string{"cost", "hello-interval", "ietf-ospf:stub-area"}
	for name, want := range map[string]string{
		"cots": "; did you mean cost?", "Hello_Interval": "; did you mean hello-interval?",
		"x:stubarea": "; did you mean ietf-ospf:stub-area?", "metric": "", "": "",
	} {
		if got := data.DidYouMean(name, choices); got != want {
			t.Errorf("%q: %q", name, got)
		}
	}
}

func FuzzParsePath(f *testing.F) {
	s := yangtest.Schema(f)
	f.Add("/base:groups/group[name='a'][rank=\"1\"]/member[.='2']")
	f.Add("/base:port[name=")
	f.Fuzz(func(t *testing.T, text string) {
		path, err := data.ParsePath(s.Root, text)
		if err != nil {
			return
		}
		if again, err := data.ParsePath(s.Root, path.String()); err != nil || again.String() != path.String() {
			t.Errorf("%s reads back as %s, %v", path, again, err)
		}
	})
}
