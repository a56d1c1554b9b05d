package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"slices"
	"strings"
)

type typeName struct{ importPath, name string }

type declaration struct {
	methods  []string
	embedded []typeName
}

// declarations holds the types of one module. They are only parsed, since checking them would compile every dependency.
type declarations map[typeName]declaration

func readTypes(root fs.FS, module string) (declarations, error) {
	types := declarations{}
	return types, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{"testdata", "node_modules", ".git"}, entry.Name()):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go":
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		importPath := path.Join(module, path.Dir(name))
		if strings.HasSuffix(file.Name.Name, "_test") {
			importPath += "_test"
		}
		types.add(sourceFile{file, importPath})
		return nil
	})
}

func (types declarations) add(file sourceFile) {
	extend := func(name typeName, more declaration) {
		known := types[name]
		types[name] = declaration{append(known.methods, more.methods...), append(known.embedded, more.embedded...)}
	}
	ast.Inspect(file.File, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Recv != nil {
				extend(file.resolve(node.Recv.List[0].Type), declaration{methods: []string{node.Name.Name}})
			}
		case *ast.TypeSpec:
			extend(file.resolve(node.Name), file.declared(node))
		}
		return true
	})
}

// methodsOf names a type's own methods, and those that it gets from the module's types that it embeds.
func (types declarations) methodsOf(name typeName) []string {
	var methods []string
	reached := []typeName{name}
	for i := 0; i < len(reached); i++ {
		methods = append(methods, types[reached[i]].methods...)
		for _, embedded := range types[reached[i]].embedded {
			if !slices.Contains(reached, embedded) {
				reached = append(reached, embedded)
			}
		}
	}
	slices.Sort(methods)
	return slices.Compact(methods)
}

type sourceFile struct {
	*ast.File
	importPath string
}

func (f sourceFile) declared(spec *ast.TypeSpec) (found declaration) {
	if spec.Assign.IsValid() {
		return declaration{embedded: []typeName{f.resolve(spec.Type)}}
	}
	var members []*ast.Field
	_, isInterface := spec.Type.(*ast.InterfaceType)
	switch body := spec.Type.(type) {
	case *ast.StructType:
		members = body.Fields.List
	case *ast.InterfaceType:
		members = body.Methods.List
	}
	for _, member := range members {
		if len(member.Names) == 0 {
			found.embedded = append(found.embedded, f.resolve(member.Type))
		} else if isInterface {
			found.methods = append(found.methods, member.Names[0].Name)
		}
	}
	return found
}

// resolve finds the type that an expression names, whatever pointer or type arguments it has.
func (f sourceFile) resolve(expression ast.Expr) typeName {
	switch e := expression.(type) {
	case *ast.Ident:
		return typeName{f.importPath, e.Name}
	case *ast.StarExpr:
		return f.resolve(e.X)
	case *ast.IndexExpr:
		return f.resolve(e.X)
	case *ast.IndexListExpr:
		return f.resolve(e.X)
	case *ast.SelectorExpr:
		return typeName{f.imported(f.resolve(e.X).name), e.Sel.Name}
	}
	return typeName{}
}

// imported relies on each package of the module being named after its folder.
func (f sourceFile) imported(local string) string {
	for _, spec := range f.Imports {
		importPath := strings.Trim(spec.Path.Value, `"`)
		if spec.Name == nil && path.Base(importPath) == local || spec.Name != nil && spec.Name.Name == local {
			return importPath
		}
	}
	return ""
}
