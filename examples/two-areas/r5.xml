<!-- r5: a router of area 0.0.0.1. -->
<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
  <interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">
    <interface>
      <name>lo</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:softwareLoopback</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>192.0.2.5</ip>
          <prefix-length>32</prefix-length>
        </address>
      </ipv4>
    </interface>
    <interface>
      <name>eth1</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:ethernetCsmacd</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>10.1.35.5</ip>
          <prefix-length>24</prefix-length>
        </address>
      </ipv4>
    </interface>
    <interface>
      <name>eth2</name>
      <type xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">ianaift:ethernetCsmacd</type>
      <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">
        <address>
          <ip>10.1.45.5</ip>
          <prefix-length>24</prefix-length>
        </address>
      </ipv4>
    </interface>
  </interfaces>
  <routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing">
    <router-id>192.0.2.5</router-id>
    <control-plane-protocols>
      <control-plane-protocol>
        <type xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf">ospf:ospfv2</type>
        <name>main</name>
        <ospf xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf">
          <areas>
            <area>
              <area-id>0.0.0.1</area-id>
              <interfaces>
                <interface>
                  <name>lo</name>
                  <node-flag>true</node-flag>
                </interface>
                <interface>
                  <name>eth1</name>
                  <interface-type>point-to-point</interface-type>
                  <cost>10</cost>
                  <hello-interval>1</hello-interval>
                  <dead-interval>4</dead-interval>
                </interface>
                <interface>
                  <name>eth2</name>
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
              <prefix>192.0.2.5/32</prefix>
              <algorithm xmlns:sr-cmn="urn:ietf:params:xml:ns:yang:ietf-segment-routing-common">sr-cmn:prefix-sid-algorithm-shortest-path</algorithm>
              <start-sid>5</start-sid>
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
