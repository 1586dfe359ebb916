package yang_test

import (
	"errors"
	"fmt"
	"os"

	"github.com/yospf/yospf/yang"
)

func ExampleData_WriteJSON() {
	config, err := yang.Served().ParseConfig("r1.xml", []byte(`
		<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing">
		  <router-id>192.0.2.1</router-id>
		</routing>`))
	if err == nil {
		err = config.WriteJSON(os.Stdout)
	}
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// {
	//   "ietf-routing:routing": {
	//     "router-id": "192.0.2.1"
	//   }
	// }
}

func ExampleData_Validate() {
	config, err := yang.Published().ParseConfig("r1.json", []byte(`{
  "ietf-interfaces:interfaces": {"interface": [
    {"name": "eth0"}
  ]}
}`))
	if err == nil {
		err = config.Validate()
	}
	if faults, ok := errors.AsType[yang.Faults](err); ok {
		for _, f := range faults {
			fmt.Println(f.File, f.Line, f.Tag, f.Path)
		}
	}
	// Output: r1.json 3 missing-element /ietf-interfaces:interfaces/interface[name='eth0']/type
}
