package server_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/server"
)

func (d *device) scrape(path string) string {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response := must(client.Get("http://" + d.MetricsAddr() + path))
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

func (d *device) awaitMetrics(wants ...string) {
	d.t.Helper()
	nctest.Eventually(d.t, func() error { return match(d.scrape("/metrics"), wants) })
}

func TestMetricsAndRESTCONFAreOffByDefault(t *testing.T) {
	d := start(t)
	if d.MetricsAddr()+d.RESTCONFAddr()+d.CertificateFile() != "" {
		t.Error("more than NETCONF is served")
	}
	d.admin().do("<get/>", "<netconf-state", "!<restconf-state")
}

func TestMetrics(t *testing.T) {
	d := start(t, withHTTP, func(c *server.Config) {
		c.Collectors = []prometheus.Collector{prometheus.NewGauge(prometheus.GaugeOpts{Name: "zone_ships", Help: "Ships."})}
	})
	expect(t, d.scrape("/healthz"), "ok")
	c := d.admin()
	c.do(edit("running", "", userOlga), ok)
	c.do("<made-up/>", "<rpc-error>")
	d.stranger().as("olga", password).do("POST", atData, twoShips, 403)
	d.web().do("MADE-UP", atData, "", 405)
	_, _ = d.login("made-up", ssh.Password("x"))
	d.awaitMetrics(
		`yospf_access_denials_total{kind="write"} 1`,
		"yospf_commits_total 1",
		`yospf_connections{protocol="netconf"} 1`,
		`yospf_connections{protocol="restconf"} 2`,
		`yospf_refusals_total{protocol="netconf",reason="credentials"} 1`,
		`yospf_request_duration_seconds_count{operation="POST",protocol="restconf"} 1`,
		`yospf_request_duration_seconds_count{operation="edit-config",protocol="netconf"} 1`,
		`yospf_request_errors_total{operation="unknown",protocol="netconf"} 1`,
		"zone_ships 0", "!made-up", "!MADE-UP", "!olga",
	)
	for _, problem := range must(promlint.New(strings.NewReader(d.scrape("/metrics"))).Lint()) {
		t.Errorf("%s: %s", problem.Metric, problem.Text)
	}
}
