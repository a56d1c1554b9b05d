package flow

import (
	"strconv"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// define evaluates a function where it stands, so that one that nothing calls is looked at too.
func (a *analysis) define(node *syntax.Node, s *scope) value {
	function := &closure{node, s}
	defined := value{function: function}
	if done := a.invoke(function, nil); done.result.tracked() || joinAll(done.written).tracked() {
		defined.marks = producer
	}
	if node.Text != "" && defined.tracked() {
		a.leadIn(s, node.Text)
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
}

// effect is what a call gives back: its result, and what it put into each of its arguments.
type effect struct {
	result  value
	written []value
}

func (a *analysis) invoke(function *closure, arguments []operand) effect {
	if a.running[function.node] {
		return effect{}
	}
	summary, simple := summarise(arguments)
	key := invocation{*function, summary}
	// A nested function can see variables that have changed since its last call.
	if result, known := a.results[key]; known && simple && (function.scope.parent == nil || function.scope.countTracked() == 0) {
		return result
	}
	a.running[function.node] = true
	s := newScope(function.scope.file, function.scope)
	s.accumulating = function.scope.accumulating
	parameters, body := function.node.Child(0).Children, function.node.Child(1)
	variables := make([]variable, len(parameters))
	for position, parameter := range parameters {
		a.bind(parameter, argumentFor(parameter, position, arguments), s, func(name string, v value) {
			s.variables[name] = &variable{value: v, block: body}
			if !parameter.Is(syntax.List) {
				variables[position] = variable{value: v, block: body, byReference: parameter.Is(syntax.Unary)}
				s.variables[name] = &variables[position]
			}
		})
	}
	a.evaluate(body, s)
	delete(a.running, function.node)
	done := effect{result: s.result}
	for _, parameter := range variables {
		done.written = append(done.written, parameter.written)
	}
	if simple {
		a.results[key] = done
	}
	return done
}

// summarise spells the arguments, if they are simple enough to tell calls apart by.
func summarise(arguments []operand) (summary string, simple bool) {
	for position, argument := range arguments {
		if argument.nesting > 0 || argument.function != nil {
			return "", false
		}
		if argument.marks == 0 {
			continue
		}
		if argument.node.Is(syntax.Pair) {
			summary += argument.node.Text
		}
		summary += strconv.Itoa(position) + ":" + strconv.Itoa(int(argument.marks)) + " "
	}
	return summary, true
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
