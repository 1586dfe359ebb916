<!-- abr: the border router between the backbone and area 0.0.0.1. -->
<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
  <interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">
    <interface>
      <name>lo</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:softwareLoopback</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>192.0.2.3</ip>
          <prefix-length>32</prefix-length>
        </address>
      </ipv4>
    </interface>
    <interface>
      <name>eth1</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:ethernetCsmacd</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>10.0.0.3</ip>
          <prefix-length>24</prefix-length>
        </address>
      </ipv4>
    </interface>
    <interface>
      <name>eth2</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:ethernetCsmacd</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>10.1.34.3</ip>
          <prefix-length>24</prefix-length>
        </address>
      </ipv4>
    </interface>
    <interface>
      <name>eth3</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:ethernetCsmacd</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>10.1.35.3</ip>
          <prefix-length>24</prefix-length>
        </address>
      </ipv4>
    </interface>
  </interfaces>
  <routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing">
    <router-id>192.0.2.3</router-id>
    <control-plane-protocols>
      <control-plane-protocol>
        <type xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf">ospf:ospfv2</type>
        <name>main</name>
        <ospf xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf">
          <areas>
            <area>
              <area-id>0.0.0.0</area-id>
              <interfaces>
                <interface>
                  <name>lo</name>
                  <node-flag>true</node-flag>
                </interface>
                <interface>
                  <name>eth1</name>
                  <interface-type>broadcast</interface-type>
                  <cost>10</cost>
                  <hello-interval>1</hello-interval>
                  <dead-interval>4</dead-interval>
                  <priority>100</priority>
                  <segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-sr-mpls">
                    <adjacency-sid>
                      <adj-sids>
                        <value>15001</value>
                        <value-type>absolute</value-type>
                        <neighbor-id>192.0.2.1</neighbor-id>
                      </adj-sids>
                    </adjacency-sid>
                  </segment-routing>
                </interface>
              </interfaces>
              <segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-sr-mpls"/>
            </area>
            <area>
              <area-id>0.0.0.1</area-id>
              <interfaces>
                <interface>
                  <name>eth2</name>
                  <interface-type>point-to-point</interface-type>
                  <cost>10</cost>
                  <hello-interval>1</hello-interval>
                  <dead-interval>4</dead-interval>
                </interface>
                <interface>
                  <name>eth3</name>
                  <interface-type>point-to-point</interface-type>
                  <cost>10</cost>
                  <hello-interval>1</hello-interval>
                  <dead-interval>4</dead-interval>
                </interface>
              </interfaces>
              <segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-sr-mpls"/>
            </area>
          </areas>
          <segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-sr-mpls">
            <enabled>true</enabled>
          </segment-routing>
        </ospf>
      </control-plane-protocol>
    </control-plane-protocols>
    <segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing">
      <sr-mpls xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing-mpls">
        <bindings>
          <connected-prefix-sid-map>
            <connected-prefix-sid>
              <prefix>192.0.2.3/32</prefix>
              <algorithm xmlns:sr-cmn="urn:ietf:params:xml:ns:yang:ietf-segment-routing-common">sr-cmn:prefix-sid-algorithm-shortest-path</algorithm>
              <start-sid>3</start-sid>
            </connected-prefix-sid>
          </connected-prefix-sid-map>
        </bindings>
        <srgb>
          <srgb>
            <lower-bound>16000</lower-bound>
            <upper-bound>23999</upper-bound>
          </srgb>
        </srgb>
        <srlb>
          <srlb>
            <lower-bound>15000</lower-bound>
            <upper-bound>15999</upper-bound>
          </srlb>
        </srlb>
      </sr-mpls>
    </segment-routing>
  </routing>
</config>
