# Adds a tagged range on the ABR of the two-areas lab, over NETCONF. A second
# run reports no change.
#
#   ansible-playbook -i 127.0.0.1, examples/ansible/netconf.yaml -e key=KEY
#
# KEY is the client key that the lab printed.
- name: Summarise area 0.0.0.1
  hosts: all
  gather_facts: false
  vars:
    ansible_connection: ansible.netcommon.netconf
    ansible_port: "{{ abr_port | default(8302) }}"
    ansible_user: admin
    ansible_private_key_file: "{{ key }}"
    # For a real router, put its key in ~/.ssh/known_hosts and remove this line.
    ansible_host_key_checking: false
  tasks:
    - name: Add the range, commit and save
      ansible.netcommon.netconf_config:
        save: true
        content: |
          <config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
            <routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing">
              <control-plane-protocols>
                <control-plane-protocol>
                  <type xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf">ospf:ospfv2</type>
                  <name>main</name>
                  <ospf xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf">
                    <areas>
                      <area>
                        <area-id>0.0.0.1</area-id>
                        <ranges>
                          <range>
                            <prefix>10.1.0.0/16</prefix>
                            <advertise>true</advertise>
                            <admin-tags xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-admin-tags">
                              <admin-tag>300</admin-tag>
                              <admin-tag>100</admin-tag>
                            </admin-tags>
                          </range>
                        </ranges>
                      </area>
                    </areas>
                  </ospf>
                </control-plane-protocol>
              </control-plane-protocols>
            </routing>
          </config>

    - name: Read the ranges back
      ansible.netcommon.netconf_get:
        source: running
        filter: /ietf-routing:routing/control-plane-protocols/control-plane-protocol/ietf-ospf:ospf/areas/area/ranges
      register: ranges
      failed_when: "'<prefix>10.1.0.0/16</prefix>' not in ranges.stdout"
