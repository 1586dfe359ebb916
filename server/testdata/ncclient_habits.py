"""Uses a server in the ways that ncclient's users do. Arguments: port, key, stray key, password."""

import sys

from ncclient import manager
from ncclient.operations import RPCError
from ncclient.transport.errors import AuthenticationError
from ncclient.xml_ import to_ele

port, key, stray_key, password = sys.argv[1:]
login = dict(host="127.0.0.1", port=int(port), hostkey_verify=False, look_for_keys=False, allow_agent=False, timeout=90)
OSPF = "urn:ietf:params:xml:ns:yang:ietf-ospf"


def fleet(content):
    return f'<config><fleet xmlns="urn:example:fleet">{content}</fleet></config>'


with manager.connect(username="admin", key_filename=key, **login) as m:
    # <config> is in no namespace, and lxml drops the declarations of "ospf" inside <ospf>.
    m.edit_config(target="running", config=f"""
      <config><routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><control-plane-protocols><control-plane-protocol>
        <type xmlns:ospf="{OSPF}">ospf:ospfv2</type><name>main</name>
        <ospf xmlns="{OSPF}"><areas><area><area-id>0.0.0.1</area-id>
          <area-type xmlns:ospf="{OSPF}">ospf:stub-area</area-type>
        </area></areas></ospf>
      </control-plane-protocol></control-plane-protocols></routing></config>""")
    for selection in ("<filter><routing/></filter>", ("subtree", "<routing/>"), ["<routing/>"], ("xpath", "/routing"),
                      ("xpath", ({"o": OSPF}, "//o:area-type"))):
        assert "stub-area" in m.get_config("running", filter=selection).data_xml, selection
    assert "stub-area" in m.get(filter=("xpath", "/routing"), with_defaults="report-all").data_xml

    # Long enough that some read would split a character.
    flag = "ü€🚢" * 3000
    m.edit_config(target="running", config=fleet(f"<flag>{flag}</flag><speed>9</speed>"))
    m.edit_config(target="running", config=fleet('<speed operation="delete"/>'))
    running = m.get_config("running").data_ele
    assert running.findtext(".//{urn:example:fleet}flag") == flag
    assert running.find(".//{urn:example:fleet}speed") is None

    try:
        m.edit_config(target="running", config=fleet("<ship><name>a</name><crew>99</crew></ship>"))
        sys.exit("an invalid edit was accepted")
    except RPCError as error:
        assert (error.tag, error.path) == ("operation-failed", "/fleet:fleet/fleet:ship[fleet:name='a']/fleet:crew"), error

    with m.locked("candidate"):
        m.edit_config(target="candidate", config=fleet("<flag>red</flag>"), test_option="test-then-set", error_option="rollback-on-error")
        m.validate("candidate")
        m.commit(confirmed=True, timeout="900")
        m.commit()
    m.copy_config(source='<source><config><fleet xmlns="urn:example:fleet"><flag>blue</flag></fleet></config></source>', target="candidate")
    assert "blue" in m.get_config("candidate").data_xml
    m.discard_changes()
    assert m.get_schema("ietf-ospf-admin-tags").data.startswith("module ietf-ospf-admin-tags {\n")

    m.create_subscription(filter=("subtree", '<launched xmlns="urn:example:fleet"/>'), stream_name="NETCONF")
    m.edit_config(target="running", config=fleet("<flag>green</flag>"))
    m.dispatch(to_ele('<launch xmlns="urn:example:fleet"><name>Cy</name></launch>'))
    assert "<name>Cy</name>" in m.take_notification(timeout=90).notification_xml

with manager.connect(username="olga", password=password, **login) as m:
    assert "green" in m.get_config("running").data_xml

# paramiko tries the key first. Whether it then gets to try the password depends on its version.
try:
    manager.connect(username="olga", password=password, key_filename=stray_key, **login).close_session()
    print("second attempt accepted")
except AuthenticationError:
    print("second attempt dropped")
