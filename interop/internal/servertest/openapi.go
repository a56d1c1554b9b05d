package servertest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/gorilla/mux"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"

	"github.com/hookconform/hookconform/internal/mockserver/api"
)

const documentURL = "urn:openapi"

// errorForms names the providers' own forms of an error, by the first segment of the path.
var errorForms = map[string]string{"trebol": "TrebolError", "kyve": "KyveError"}

// described is the OpenAPI description, ready to check messages against.
type described struct {
	document map[string]any
	paths    *mux.Router

	mu       sync.Mutex
	compiler *jsonschema.Compiler
}

var description = sync.OnceValues(func() (*described, error) {
	d := &described{paths: mux.NewRouter(), compiler: jsonschema.NewCompiler()}
	if err := yaml.Unmarshal([]byte(api.OpenAPI), &d.document); err != nil {
		return nil, err
	}
	for path := range d.at("/paths") {
		d.paths.Path(path).Name("/paths/" + strings.ReplaceAll(path, "/", "~1"))
	}
	d.compiler.AssertFormat()
	return d, d.compiler.AddResource(documentURL, d.document)
})

// check holds an answer against the description, and the request too if it was accepted.
func (d *described) check(request *http.Request, sent []byte, status int, answer []byte) error {
	if status >= http.StatusBadRequest {
		form := cmp.Or(errorForms[strings.Split(request.URL.Path, "/")[1]], "Error")
		return d.validate("/components/responses/"+form, answer)
	}
	var match mux.RouteMatch
	if !d.paths.Match(request, &match) {
		return errors.New("the path is not described")
	}
	operation := match.Route.GetName() + "/" + strings.ToLower(request.Method)
	response := operation + "/responses/" + strconv.Itoa(status)
	if d.at(response) == nil {
		return fmt.Errorf("the status %d is not described", status)
	}
	if !bytes.HasPrefix(sent, []byte("{")) { // empty, or in another encoding
		sent = nil
	}
	return cmp.Or(d.validate(operation+"/requestBody", sent), d.validate(response, answer))
}

func (d *described) validate(message string, body []byte) error {
	if len(body) == 0 {
		return nil
	}
	if reference, ok := d.at(message)["$ref"].(string); ok {
		message = strings.TrimPrefix(reference, "#")
	}
	d.mu.Lock()
	schema, err := d.compiler.Compile(documentURL + "#" + message + "/content/application~1json/schema")
	d.mu.Unlock()
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

// at returns the object at a JSON pointer, or nil.
func (d *described) at(pointer string) map[string]any {
	node := d.document
	for _, key := range strings.Split(pointer, "/")[1:] {
		node, _ = node[strings.ReplaceAll(key, "~1", "/")].(map[string]any)
	}
	return node
}
