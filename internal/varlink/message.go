// Package varlink is the Varlink protocol on a Unix socket: JSON messages, each
// ended by NUL. It is written here because the server must stay bounded in
// memory and descriptors whatever its clients do, and varlink/go's does not.
package varlink

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

const service = "org.varlink.service"

var errTooLarge = errors.New("message too large")

type request struct {
	Method     string          `json:"method"`
	Parameters json.RawMessage `json:"parameters,omitempty"`
	More       bool            `json:"more,omitempty"`
	Oneway     bool            `json:"oneway,omitempty"`
}

// Error is an error reply. All of this project's have only string parameters.
type Error struct {
	Name       string            `json:"error"`
	Parameters map[string]string `json:"parameters"`
}

// Error gives the parameter "message" if there is one, or else the name.
func (e *Error) Error() string {
	if message := e.Parameters["message"]; message != "" {
		return message
	}
	if len(e.Parameters) == 0 {
		return e.Name
	}
	parameters, _ := json.Marshal(e.Parameters) // strings cannot fail
	return fmt.Sprintf("%s %s", e.Name, parameters)
}

func serviceError(name, key, value string) *Error {
	return &Error{Name: service + "." + name, Parameters: map[string]string{key: value}}
}

// InvalidParameter is the standard error for a missing, unknown or ill-typed parameter.
func InvalidParameter(name string) *Error { return serviceError("InvalidParameter", "parameter", name) }

// readMessage gives the next message without its NUL. It is valid until the next read.
func readMessage(in *bufio.Reader, limit int) ([]byte, error) {
	var message []byte
	for {
		part, err := in.ReadSlice(0)
		switch {
		case len(message)+len(part) > limit:
			return nil, errTooLarge
		case err == nil && message == nil:
			return part[:len(part)-1], nil
		case err == nil:
			return append(message, part[:len(part)-1]...), nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
		message = append(message, part...)
	}
}

// Parameters reads a call's parameters, which may be absent or null. An
// unknown one is refused: to ignore a misspelt "limited" would be unsafe.
func Parameters[T any](c *Call) (parameters T, err error) {
	if len(c.parameters) == 0 {
		return parameters, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(c.parameters))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&parameters); err == nil {
		return parameters, nil
	}
	name := "parameters"
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mistyped.Field != "" {
		name = mistyped.Field
	} else {
		_, _ = fmt.Sscanf(err.Error(), "json: unknown field %q", &name) // otherwise the name stays
	}
	return parameters, InvalidParameter(name)
}
