# Adds a tagged range on the ABR of the two-areas lab, over RESTCONF. A second
# run reports no change. Ansible logs in by password, so first configure a user
# who may write (see docs/orchestrators.md).
#
#   SSL_CERT_FILE=STATE/tls_cert.pem ansible-playbook -i 127.0.0.1, \
#     examples/ansible/restconf.yaml -u USER --ask-pass
- name: Summarise area 0.0.0.1
  hosts: all
  gather_facts: false
  vars:
    ansible_connection: ansible.netcommon.httpapi
    ansible_network_os: ansible.netcommon.restconf
    ansible_httpapi_port: "{{ abr_port | default(8402) }}"
    ansible_httpapi_use_ssl: true
    ansible_httpapi_use_proxy: false
    ansible_httpapi_restconf_root: /restconf
    ospf: /ds/ietf-datastores:running/ietf-routing:routing/control-plane-protocols/control-plane-protocol=ietf-ospf:ospfv2,main/ietf-ospf:ospf
  tasks:
    - name: Add the range
      ansible.netcommon.restconf_config:
        path: "{{ ospf }}/areas/area=0.0.0.1/ranges/range=10.1.0.0%2F16"
        method: put
        content: |
          {
            "ietf-ospf:range": [{
              "prefix": "10.1.0.0/16",
              "advertise": true,
              "ietf-ospf-admin-tags:admin-tags": {"admin-tag": [100]}
            }]
          }
