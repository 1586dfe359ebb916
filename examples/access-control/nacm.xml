<!--
  An access policy that guards what the security sections of RFC 9825 and
  RFC 9903 call sensitive. Put your own users into the groups.

    engineers  read and change all routing, tags and segment routing included
    operators  read and change routing, but not tags, segment routing or keys
    observers  read what is not sensitive

  A user in no group reads nothing. Only admin manages users and this policy.
-->
<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"
      xmlns:if="urn:ietf:params:xml:ns:yang:ietf-interfaces"
      xmlns:kc="urn:ietf:params:xml:ns:yang:ietf-key-chain"
      xmlns:nacm="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"
      xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf"
      xmlns:pol="urn:ietf:params:xml:ns:yang:ietf-routing-policy"
      xmlns:rt="urn:ietf:params:xml:ns:yang:ietf-routing"
      xmlns:sr="urn:ietf:params:xml:ns:yang:ietf-segment-routing"
      xmlns:history="urn:yospf:yang:yospf-history"
      xmlns:sys="urn:ietf:params:xml:ns:yang:ietf-system">
  <read-default>deny</read-default>
  <groups>
    <group>
      <name>engineers</name>
      <user-name>engineer</user-name>
    </group>
    <group>
      <name>operators</name>
      <user-name>operator</user-name>
    </group>
    <group>
      <name>observers</name>
      <user-name>observer</user-name>
    </group>
  </groups>

  <!-- The first rule that matches decides, so engineers pass the guards below. -->
  <rule-list>
    <name>engineering</name>
    <group>engineers</group>
    <rule>
      <name>routing</name>
      <path>/rt:routing</path>
      <access-operations>*</access-operations>
      <action>permit</action>
    </rule>
    <rule>
      <name>policy</name>
      <path>/pol:routing-policy</path>
      <access-operations>*</access-operations>
      <action>permit</action>
    </rule>
    <rule>
      <name>key-chains</name>
      <path>/kc:key-chains</path>
      <access-operations>*</access-operations>
      <action>permit</action>
    </rule>
  </rule-list>

  <!-- What RFC 9825 and RFC 9903 list, and the keys. -->
  <rule-list>
    <name>guards</name>
    <group>operators</group>
    <group>observers</group>
    <rule>
      <name>tags</name>
      <module-name>ietf-ospf-admin-tags</module-name>
      <access-operations>*</access-operations>
      <action>deny</action>
      <comment>RFC 9825: configured tags, and those in LSAs and routes</comment>
    </rule>
    <rule>
      <name>ospf-segment-routing</name>
      <module-name>ietf-ospf-sr-mpls</module-name>
      <access-operations>*</access-operations>
      <action>deny</action>
      <comment>RFC 9903: enabled, bindings, protocol-srgb, Adj-SIDs, TI-LFA, and the SIDs in LSAs</comment>
    </rule>
    <rule>
      <name>repair-labels</name>
      <module-name>yospf-ospf-sr</module-name>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>segment-routing</name>
      <path>/rt:routing/sr:segment-routing</path>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>labels</name>
      <module-name>ietf-mpls</module-name>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>as-lsdb</name>
      <path>/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:database</path>
      <access-operations>read</access-operations>
      <action>deny</action>
      <comment>The raw bytes of an LSA hold its tags and SIDs too</comment>
    </rule>
    <rule>
      <name>area-lsdb</name>
      <path>/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:areas/ospf:area/ospf:database</path>
      <access-operations>read</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>link-lsdb</name>
      <path>/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:areas/ospf:area/ospf:interfaces/ospf:interface/ospf:database</path>
      <access-operations>read</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>virtual-link-lsdb</name>
      <path>/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:areas/ospf:area/ospf:virtual-links/ospf:virtual-link/ospf:database</path>
      <access-operations>read</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>interface-keys</name>
      <path>/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:areas/ospf:area/ospf:interfaces/ospf:interface/ospf:authentication</path>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>virtual-link-keys</name>
      <path>/rt:routing/rt:control-plane-protocols/rt:control-plane-protocol/ospf:ospf/ospf:areas/ospf:area/ospf:virtual-links/ospf:virtual-link/ospf:authentication</path>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>key-chains</name>
      <path>/kc:key-chains</path>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
  </rule-list>

  <!-- Changes to the rest of routing. -->
  <rule-list>
    <name>operations</name>
    <group>engineers</group>
    <group>operators</group>
    <rule>
      <name>routing</name>
      <path>/rt:routing</path>
      <access-operations>create update delete</access-operations>
      <action>permit</action>
    </rule>
    <rule>
      <name>interfaces</name>
      <path>/if:interfaces</path>
      <access-operations>create update delete</access-operations>
      <action>permit</action>
    </rule>
  </rule-list>

  <!-- clear-neighbor and clear-database disturb the network. -->
  <rule-list>
    <name>read-only</name>
    <group>observers</group>
    <rule>
      <name>no-clearing</name>
      <module-name>ietf-ospf</module-name>
      <access-operations>exec</access-operations>
      <action>deny</action>
    </rule>
  </rule-list>

  <!-- A rule that permits reading overrides default-deny-all, so those nodes come first. -->
  <rule-list>
    <name>everyone</name>
    <group>*</group>
    <rule>
      <name>users</name>
      <path>/sys:system</path>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>policy</name>
      <path>/nacm:nacm</path>
      <access-operations>*</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>changed-paths</name>
      <path>/history:history/history:commit/history:change</path>
      <access-operations>read</access-operations>
      <action>deny</action>
    </rule>
    <rule>
      <name>the-rest</name>
      <access-operations>read</access-operations>
      <action>permit</action>
    </rule>
  </rule-list>
</nacm>
