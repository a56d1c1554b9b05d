// Package syntax reads seven languages into one small tree. The tree keeps
// what decides where a value goes, and drops types, modifiers and layout.
package syntax

import "iter"

// Language is a programming language that can be read.
type Language int

// The languages. JavaScript includes TypeScript.
const (
	Go Language = iota + 1
	JavaScript
	Python
	Ruby
	PHP
	Java
	CSharp
)

// Self is the name of the current object in every language: self, $this or a Go receiver.
const Self = "this"

// Kind says what a Node is, and so what its text and children mean.
type Kind int

// The kinds of node. Any child may be nil.
const (
	Block    Kind = iota // statements
	Name                 // Text; Type where it is declared with one
	Literal              // Text, without quotes
	Template             // the values put into a string
	List                 // the items of an array, a tuple, an object or a pattern; Type for a Go struct
	Pair                 // Text is a key or an argument's name; value
	Member               // Text is the member; object
	Index                // object, index
	Slice                // object, bounds...
	Call                 // Text is "new" for a constructor; callee, arguments...
	Unary                // Text is the operator; operand
	Binary               // Text is the operator; left, right
	Assign               // Text is "=", Declare or a compound operator; target, value
	Function             // Text is the name and Type the class, if any; a List of parameters (with the Text Self for an extension method), body
	Return               // value
	Branch               // condition, alternatives...
	Loop                 // condition, body
	Each                 // target, sequence, body
	Switch               // subject, body
	Case                 // the values that the subject is compared with
)

// Declare is the operator of an Assign that makes a new variable.
const Declare = ":="

// Spread is the operator of a Unary that puts a sequence's items in its place.
const Spread = "..."

// Shared is the operator of a Unary around a variable whose changes are seen
// outside its function: a parameter passed by reference, or a declared global.
const Shared = "shared"

// FromRequest is the Type of a parameter that a framework fills from a request's headers or query.
const FromRequest = "«request"

// Node is an expression or a statement.
type Node struct {
	Kind     Kind
	Text     string
	Type     string
	Line     int
	Children []*Node
}

// File is one source file.
type File struct {
	Root     *Node
	Comments []Comment
	// Aliases maps an imported name to the dotted name that it stands for.
	Aliases map[string]string
	// Types are the classes that the file defines, extends or implements.
	Types []string
}

// Comment is a comment with its markers.
type Comment struct {
	Text string
	// Line is where the comment ends.
	Line int
}

func newNode(kind Kind, text string, line int, children ...*Node) *Node {
	return &Node{Kind: kind, Text: text, Line: line, Children: children}
}

// Is reports whether the node exists and is of that kind.
func (n *Node) Is(kind Kind) bool { return n != nil && n.Kind == kind }

// Child returns the child at a position, or nil.
func (n *Node) Child(position int) *Node {
	if n == nil || position >= len(n.Children) {
		return nil
	}
	return n.Children[position]
}

// All yields the node and everything under it.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for pending := []*Node{n}; len(pending) > 0; {
			last := len(pending) - 1
			next := pending[last]
			pending = pending[:last]
			if next == nil {
				continue
			}
			if !yield(next) {
				return
			}
			pending = append(pending, next.Children...)
		}
	}
}
