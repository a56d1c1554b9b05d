package syntax

import (
	"errors"
	"fmt"
	"go/ast"
	goparser "go/parser"
	"go/scanner"
	gotoken "go/token"
	"path"
	"strings"
)

func parseGo(text string) (*File, error) {
	positions := gotoken.NewFileSet()
	source, err := goparser.ParseFile(positions, "", text, goparser.ParseComments|goparser.SkipObjectResolution)
	if list := (scanner.ErrorList{}); errors.As(err, &list) && len(list) > 0 {
		return nil, fmt.Errorf("line %d: %s", list[0].Pos.Line, list[0].Msg)
	}
	if err != nil {
		return nil, err
	}
	converter := goConverter{positions: positions}
	file := &File{Root: newNode(Block, "", 1, convertAll(&converter, source.Decls)...), Aliases: goAliases(source)}
	for _, group := range source.Comments {
		for _, comment := range group.List {
			file.Comments = append(file.Comments, Comment{Text: comment.Text, Line: converter.line(comment.End())})
		}
	}
	return file, nil
}

func goAliases(source *ast.File) map[string]string {
	aliases := map[string]string{}
	for _, spec := range source.Imports {
		base := path.Base(strings.Trim(spec.Path.Value, "\"`"))
		switch {
		case spec.Name == nil:
		case spec.Name.Name == "." && base == "hmac":
			aliases["New"], aliases["Equal"] = "hmac.New", "hmac.Equal"
		case strings.Trim(base, "v0123456789") != "": // a major version is not the package's name
			aliases[spec.Name.Name] = base
		}
	}
	return aliases
}

type goConverter struct {
	positions *gotoken.FileSet
	receiver  string
}

// line ignores //line directives: a finding must point into the file as it is.
func (c *goConverter) line(position gotoken.Pos) int {
	return c.positions.PositionFor(position, false).Line
}

func convertAll[T ast.Node](c *goConverter, sources []T) []*Node {
	nodes := make([]*Node, len(sources))
	for i, source := range sources {
		nodes[i] = c.convert(source)
	}
	return nodes
}

func (c *goConverter) node(kind Kind, text string, at gotoken.Pos, children ...ast.Node) *Node {
	return newNode(kind, text, c.line(at), convertAll(c, children)...)
}

func (c *goConverter) convert(source ast.Node) *Node {
	switch source := source.(type) {
	case ast.Expr:
		return c.expression(source)
	case ast.Stmt:
		return c.statement(source)
	case *ast.GenDecl:
		return newNode(List, "", c.line(source.Pos()), convertAll(c, source.Specs)...)
	case *ast.ValueSpec:
		return newNode(Assign, Declare, c.line(source.Pos()), tuple(convertAll(c, source.Names)), tuple(convertAll(c, source.Values)))
	case *ast.FuncDecl:
		if source.Recv != nil && len(source.Recv.List) == 1 && len(source.Recv.List[0].Names) == 1 {
			c.receiver = source.Recv.List[0].Names[0].Name
			defer func() { c.receiver = "" }()
		}
		return c.function(source.Name.Name, source.Type, source.Body)
	}
	return nil
}

// tuple is the one node itself, or a List of several.
func tuple(nodes []*Node) *Node {
	switch len(nodes) {
	case 0:
		return nil
	case 1:
		return nodes[0]
	}
	return newNode(List, "", 0, nodes...)
}

func (c *goConverter) function(name string, signature *ast.FuncType, body *ast.BlockStmt) *Node {
	if body == nil {
		return nil
	}
	line := c.line(signature.Pos())
	block := c.statement(body)
	if results := c.fieldNames(signature.Results); len(results) > 0 {
		// Named results are returned without being mentioned.
		block.Children = append(block.Children, newNode(Return, "", line, tuple(results)))
	}
	return newNode(Function, name, line, newNode(List, "", line, c.fieldNames(signature.Params)...), block)
}

func (c *goConverter) fieldNames(fields *ast.FieldList) []*Node {
	if fields == nil {
		return nil
	}
	var names []*Node
	for _, field := range fields.List {
		names = append(names, convertAll(c, field.Names)...)
	}
	return names
}

func (c *goConverter) expression(source ast.Expr) *Node {
	switch source := source.(type) {
	case *ast.Ident:
		switch source.Name {
		case "nil", "true", "false":
			return c.node(Literal, source.Name, source.Pos())
		case c.receiver:
			return c.node(Name, Self, source.Pos())
		}
		return c.node(Name, source.Name, source.Pos())
	case *ast.BasicLit:
		return c.node(Literal, strings.Trim(source.Value, "\"`"), source.Pos())
	case *ast.ParenExpr:
		return c.expression(source.X)
	case *ast.StarExpr: // like a whole slice, it is the same value, and a caller sees what is put into it
		return c.node(Slice, "", source.Star, source.X)
	case *ast.TypeAssertExpr:
		return c.expression(source.X)
	case *ast.IndexListExpr:
		return c.expression(source.X)
	case *ast.ArrayType:
		return c.node(Name, "array", source.Pos()) // as in the conversion []byte(text)
	case *ast.SelectorExpr:
		return c.node(Member, source.Sel.Name, source.Sel.Pos(), source.X)
	case *ast.IndexExpr:
		return c.node(Index, "", source.Lbrack, source.X, source.Index)
	case *ast.SliceExpr:
		return c.node(Slice, "", source.Lbrack, source.X, source.Low, source.High)
	case *ast.UnaryExpr:
		return c.node(Unary, source.Op.String(), source.OpPos, source.X)
	case *ast.BinaryExpr:
		return c.node(Binary, source.Op.String(), source.OpPos, source.X, source.Y)
	case *ast.CallExpr:
		return c.call(source)
	case *ast.FuncLit:
		return c.function("", source.Type, source.Body)
	case *ast.CompositeLit:
		list := newNode(List, "", c.line(source.Pos()), convertAll(c, source.Elts)...)
		if name, isNamed := source.Type.(*ast.Ident); isNamed {
			list.Type = name.Name
		}
		return list
	case *ast.KeyValueExpr:
		return pair(c.expression(source.Key), c.expression(source.Value))
	}
	return nil
}

// pair leaves the key empty when it is computed.
func pair(key, value *Node) *Node {
	if key.Is(Name) || key.Is(Literal) {
		return newNode(Pair, key.Text, key.Line, value)
	}
	return newNode(Pair, "", 0, value)
}

func (c *goConverter) call(source *ast.CallExpr) *Node {
	call := c.node(Call, "", source.Lparen, source.Fun)
	call.Children = append(call.Children, convertAll(c, source.Args)...)
	if source.Ellipsis.IsValid() {
		last := len(call.Children) - 1
		call.Children[last] = newNode(Unary, Spread, call.Line, call.Children[last])
	}
	return call
}

func (c *goConverter) statement(source ast.Stmt) *Node {
	line := c.line(source.Pos())
	switch source := source.(type) {
	case *ast.BlockStmt:
		return newNode(Block, "", line, convertAll(c, source.List)...)
	case *ast.ExprStmt:
		return c.expression(source.X)
	case *ast.DeclStmt:
		return c.convert(source.Decl)
	case *ast.LabeledStmt:
		return c.statement(source.Stmt)
	case *ast.GoStmt:
		return c.call(source.Call)
	case *ast.DeferStmt:
		return c.call(source.Call)
	case *ast.AssignStmt:
		return newNode(Assign, source.Tok.String(), line, tuple(convertAll(c, source.Lhs)), tuple(convertAll(c, source.Rhs)))
	case *ast.SendStmt:
		return newNode(Assign, "=", line, c.node(Slice, "", source.Arrow, source.Chan), c.expression(source.Value))
	case *ast.ReturnStmt:
		return newNode(Return, "", line, tuple(convertAll(c, source.Results)))
	case *ast.IfStmt:
		return c.after(source.Init, c.node(Branch, "", source.If, source.Cond, source.Body, source.Else))
	case *ast.ForStmt:
		return c.after(source.Init, newNode(Loop, "", line, c.convert(source.Cond), c.node(Block, "", source.For, source.Body, source.Post)))
	case *ast.RangeStmt:
		return c.node(Each, "", source.For, source.Value, source.X, source.Body)
	case *ast.SwitchStmt:
		return c.after(source.Init, c.node(Switch, "", source.Switch, source.Tag, source.Body))
	case *ast.TypeSwitchStmt:
		return c.after(source.Init, c.node(Block, "", source.Switch, source.Assign, source.Body))
	case *ast.SelectStmt:
		return c.statement(source.Body)
	case *ast.CaseClause:
		label := newNode(Case, "", line, convertAll(c, source.List)...)
		return newNode(Block, "", line, append([]*Node{label}, convertAll(c, source.Body)...)...)
	case *ast.CommClause:
		return c.after(source.Comm, newNode(Block, "", line, convertAll(c, source.Body)...))
	}
	return nil
}

func (c *goConverter) after(first ast.Stmt, then *Node) *Node {
	return newNode(Block, "", then.Line, c.convert(first), then)
}
