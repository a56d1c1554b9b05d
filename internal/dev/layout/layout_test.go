package layout

import (
	"io/fs"
	"os"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module     = "github.com/hookconform/hookconform"
	moduleRoot = "../../.."

	// mostSubsystems is as many as one screen can explain.
	mostSubsystems = 12
	// mostMethods is passed only by a type that does several jobs.
	mostMethods = 40
)

func TestInternalHoldsFewSubsystems(t *testing.T) {
	entries, err := fs.ReadDir(os.DirFS(moduleRoot), "internal")
	require.NoError(t, err)
	folders := slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !entry.IsDir() })
	assert.LessOrEqual(t, len(folders), mostSubsystems, "put the new package into one of the subsystems: %v", folders)
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	types, err := readTypes(os.DirFS(moduleRoot), module)
	require.NoError(t, err)
	require.NotEmpty(t, types.methodsOf(typeName{module + "/report", "Report"}), "the module's source was not found")
	for name := range types {
		if count := len(types.methodsOf(name)); count > mostMethods {
			t.Errorf("%s.%s has %d methods, promoted ones included; split it so that no type has more than %d",
				name.importPath, name.name, count, mostMethods)
		}
	}
}

func TestPromotedMethodsCountOnce(t *testing.T) {
	types, err := readTypes(fstest.MapFS{
		"base/base.go": {Data: []byte(`package base
			type Base[T any] struct{ *Base[T]; closer }
			func (*Base[T]) Shadowed() {}
			func (Base[T]) Promoted() {}
			type closer interface{ Close() }`)},
		"top/top.go": {Data: []byte(`package top
			import ("sync"; renamed "example/base")
			type alias = renamed.Base[int]
			type Top struct{ *alias; sync.Mutex; field other }
			func (t *Top) Shadowed() {}
			type other struct{}
			func (other) NotPromoted() {}`)},
		"top/testdata/broken.go": {Data: []byte("not Go")},
	}, "example")
	require.NoError(t, err)
	assert.Equal(t, []string{"Close", "Promoted", "Shadowed"}, types.methodsOf(typeName{"example/top", "Top"}))
}
