// Package schemas holds only tests. They give the published JSON Schemas to a validator, as an editor would.
package schemas
