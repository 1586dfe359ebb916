#!/usr/bin/env python3
"""Add a tagged area range on the ABR of the two-areas lab, and watch it reach r1.

Run the lab, then: add_range.py --key KEY, with the client key that the lab printed.
"""

import argparse
import sys
import time
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from ncclient import NCClientError, manager
from ncclient.xml_ import to_ele

OSPF = "urn:ietf:params:xml:ns:yang:ietf-ospf"
TAGS = "urn:ietf:params:xml:ns:yang:ietf-ospf-admin-tags"
PATIENCE_SECONDS = 90


def connect(host: str, port: int, key: Path) -> manager.Manager:
    # The server keeps its public host key beside the client key.
    host_key = key.with_name("host_key.pub").read_text().split()[1]
    return manager.connect(
        host=host,
        port=port,
        username="admin",
        key_filename=str(key),
        hostkey_b64=host_key,
        # Otherwise paramiko may offer an unrelated key first, and then give up.
        look_for_keys=False,
        allow_agent=False,
    )


def in_instance(content: str) -> str:
    return f"""
      <routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing">
        <control-plane-protocols>
          <control-plane-protocol>
            <type xmlns:ospf="{OSPF}">ospf:ospfv2</type>
            <name>main</name>
            <ospf xmlns="{OSPF}">{content}</ospf>
          </control-plane-protocol>
        </control-plane-protocols>
      </routing>"""


def add_range(abr: manager.Manager, prefix: str, tags: list[int], advertise: bool) -> None:
    leaves = "".join(f"<admin-tag>{tag}</admin-tag>" for tag in tags)
    area = f"""
      <areas>
        <area>
          <area-id>0.0.0.1</area-id>
          <ranges>
            <range xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="replace">
              <prefix>{escape(prefix)}</prefix>
              <advertise>{str(advertise).lower()}</advertise>
              <admin-tags xmlns="{TAGS}">{leaves}</admin-tags>
            </range>
          </ranges>
        </area>
      </areas>"""
    abr.edit_config(target="running", config=f"<config>{in_instance(area)}</config>")


def tags_of(router: manager.Manager, element: str, prefix: str) -> list[int]:
    """Return the tags in the first route or Extended Prefix TLV for the prefix."""
    wanted = in_instance("<local-rib/><areas><area><database/></area></areas>")
    request = f"""
      <get-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda"
                xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">
        <datastore>ds:operational</datastore>
        <subtree-filter>{wanted}</subtree-filter>
      </get-data>"""
    state = ElementTree.fromstring(router.dispatch(to_ele(request)).xml)
    for found in state.iter(f"{{{OSPF}}}{element}"):
        if found.findtext(f"{{{OSPF}}}prefix") == prefix:
            # Each next hop of a route has its own tags.
            holder = found.find(f".//{{{TAGS}}}admin-tag/..")
            if holder is not None:
                return [int(tag.text or "") for tag in holder.findall(f"{{{TAGS}}}admin-tag")]
    return []


def await_tags(router: manager.Manager, element: str, prefix: str, tags: list[int]) -> list[int]:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while (found := tags_of(router, element, prefix)) != tags:
        if time.monotonic() > deadline:
            sys.exit(f"the {element} for {prefix} has the tags {found}, not {tags}")
        time.sleep(0.2)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--key", type=Path, required=True, help="the lab's client key")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--abr-port", type=int, default=8302)
    parser.add_argument("--r1-port", type=int, default=8300)
    parser.add_argument("--prefix", default="10.1.0.0/16")
    parser.add_argument("--tags", type=int, nargs="+", default=[300, 100, 200])
    parser.add_argument("--hide", action="store_true", help="set advertise to false, which the model refuses with tags")
    options = parser.parse_args()

    with connect(options.host, options.abr_port, options.key) as abr:
        add_range(abr, options.prefix, options.tags, advertise=not options.hide)
    print(f"abr: added the range {options.prefix}")

    with connect(options.host, options.r1_port, options.key) as r1:
        for label, element in ("Extended Prefix LSA", "extended-prefix-tlv"), ("route", "route"):
            print(f"r1: {label} for {options.prefix} has the tags", await_tags(r1, element, options.prefix, options.tags))


if __name__ == "__main__":
    try:
        main()
    except (NCClientError, OSError) as error:
        sys.exit(f"{getattr(error, 'tag', 'error')}: {error}")
