package varlink

const serviceDescription = `# Tells what this service is and which interfaces it has.
interface org.varlink.service

method GetInfo() -> (vendor: string, product: string, version: string, url: string, interfaces: []string)

method GetInterfaceDescription(interface: string) -> (description: string)

error InterfaceNotFound (interface: string)

error MethodNotFound (method: string)

error MethodNotImplemented (method: string)

error InvalidParameter (parameter: string)

error PermissionDenied ()
`

func (s *Server) introspection() Interface {
	return Interface{Name: service, Description: serviceDescription, Methods: map[string]Method{
		"GetInfo": func(c *Call) error {
			names := []string{service}
			for _, iface := range s.Interfaces {
				names = append(names, iface.Name)
			}
			return Reply(c, struct {
				Info
				Interfaces []string `json:"interfaces"`
			}{s.Info, names})
		},
		"GetInterfaceDescription": func(c *Call) error {
			in, err := Parameters[struct{ Interface string }](c)
			if err != nil {
				return err
			}
			iface := s.find(in.Interface)
			if iface.Name == "" {
				return serviceError("InterfaceNotFound", "interface", in.Interface)
			}
			return Reply(c, map[string]string{"description": iface.Description})
		},
	}}
}
