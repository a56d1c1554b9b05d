package flow

import (
	"encoding/binary"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// define evaluates a function where it stands, so that one that nothing calls is looked at too.
func (a *analysis) define(node *syntax.Node, s *scope) value {
	function := &closure{node, s}
	defined := value{function: function}
	idle := s.inIdleEquality
	s.inIdleEquality = idle || isEqualityMethod(node.Text)
	item := operand{value: value{hints: s.visited}}
	s.visited = 0
	done := a.invoke(function, value{}, []operand{item})
	s.inIdleEquality = idle
	if done.result.proven() || joinAll(done.written).proven() || done.result.has(veiled) {
		defined.marks = producer
	}
	if node.Text != "" && (defined.tracked() || done.kept.proven()) {
		a.leadIn(s, node.Text, done.result)
	}
	if node.Text != "" && s.parent != nil && s.file.Language != syntax.Ruby {
		s.declare(node.Text, defined)
	}
	return defined
}

// invocation identifies calls that must have the same result.
type invocation struct {
	closure
	arguments string
	idle      bool
}

// effect is what a call gives back: its result, and what it put into each of its arguments.
type effect struct {
	result  value
	written []value
	// kept is what it put into its own object.
	kept value
}

func (a *analysis) invoke(function *closure, self value, arguments []operand) effect {
	if a.running[function.node] {
		return effect{}
	}
	summary, simple := summarise(self, arguments)
	key := invocation{*function, summary, function.scope.inIdleEquality}
	// A nested function can see variables that have changed since its last call.
	if result, known := a.results[key]; known && simple && (function.scope.parent == nil || function.scope.countTracked() == 0) {
		return result
	}
	a.running[function.node] = true
	s := newScope(function.scope.file, function.scope)
	s.accumulating, s.inIdleEquality = function.scope.accumulating, function.scope.inIdleEquality
	if self.tracked() {
		self.hints = 0
		s.variables[syntax.Self] = &variable{value: self}
	}
	parameters, body := function.node.Child(0).Children, function.node.Child(1)
	variables := make([]variable, len(parameters))
	for position, parameter := range parameters {
		argument := argumentFor(parameter, position, arguments)
		if position == len(parameters)-1 {
			argument = join(argument, surplus(parameters, arguments))
		}
		if argument.hints |= borrowed; parameter != nil && parameter.Type == syntax.FromRequest {
			argument.hints |= requested
		}
		a.bind(parameter, argument, s, func(name string, v value) {
			s.variables[name] = &variable{value: v, block: body}
			if !parameter.Is(syntax.List) {
				variables[position] = variable{value: v, block: body, byReference: parameter.Is(syntax.Unary)}
				s.variables[name] = &variables[position]
			}
		})
	}
	a.evaluate(body, s)
	delete(a.running, function.node)
	done := effect{result: s.result, kept: s.kept}
	for _, parameter := range variables {
		done.written = append(done.written, parameter.written)
	}
	if len(a.results) >= maxResults {
		clear(a.results)
	}
	if simple {
		a.results[key] = done
	}
	return done
}

// summarise spells the arguments, if they are simple enough to tell calls apart by.
func summarise(self value, arguments []operand) (summary string, simple bool) {
	spelt := self.spell(nil)
	for position, argument := range arguments {
		if argument.function != nil {
			return "", false
		}
		if !argument.tracked() && argument.class == nil && argument.hints&^borrowed == 0 {
			continue
		}
		if argument.node.Is(syntax.Pair) {
			spelt = append(spelt, argument.node.Text...)
		}
		spelt = argument.spell(append(spelt, byte(position)))
	}
	return string(spelt), true
}

// spell appends what tells one value from another.
func (v value) spell(to []byte) []byte {
	to = binary.BigEndian.AppendUint32(append(to, '('), uint32(v.marks)<<16|uint32(v.hints&^borrowed))
	if v.class != nil {
		to = append(to, v.class.name...)
	}
	for _, d := range v.trail {
		to = strconv.AppendInt(append(to, '?'), int64(d.number), 10)
	}
	if v.item != nil {
		to = v.item.spell(to)
	}
	if len(v.fields) > 0 {
		for _, name := range slices.Sorted(maps.Keys(v.fields)) {
			to = v.fields[name].spell(append(to, name...))
		}
	}
	return append(to, ')')
}

func argumentFor(parameter *syntax.Node, position int, arguments []operand) value {
	for _, argument := range arguments {
		if argument.node.Is(syntax.Pair) && parameter.Is(syntax.Name) && argument.node.Text == strings.TrimPrefix(parameter.Text, "$") {
			return argument.value
		}
	}
	if position < len(arguments) && !arguments[position].node.Is(syntax.Pair) {
		return arguments[position].value
	}
	return value{}
}

// surplus is the arguments that no parameter names, which the last may gather.
func surplus(parameters []*syntax.Node, arguments []operand) value {
	var rest value
	for position, argument := range arguments {
		switch {
		case !argument.tracked():
		case argument.node.Is(syntax.Pair):
			if !slices.ContainsFunc(parameters, func(p *syntax.Node) bool { return strings.TrimPrefix(keyOf(p), "$") == argument.node.Text }) {
				rest = rest.withField(argument.node.Text, argument.value)
			}
		case position >= len(parameters):
			rest = join(rest, collectionOf(argument.value))
		}
	}
	return rest
}
