// Package serve holds only the tests of the mock server from outside. A JSON Schema validator holds
// each exchange against the OpenAPI description, and a browser works the page.
package serve
