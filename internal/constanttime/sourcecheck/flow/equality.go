package flow

// class is one that the scanned code defines.
type class struct {
	file *file
	name string
}

// isEqualityMethod knows the methods by which a class says when two of its objects are the same.
func isEqualityMethod(name string) bool {
	return isOneOf(fold(name), "== != eq ne eql? equal equals isequal sameas compareto")
}

// compareObjects follows a comparison of objects into their class's own method, if it has one.
func (cp *comparer) compareObjects(left, right operand) (followed bool) {
	if left.class == nil {
		left, right = right, left
	}
	if left.class == nil {
		return false
	}
	for _, name := range [...]string{"==", "__eq__", "equals", "Equals"} {
		for _, method := range left.class.file.functions[name] {
			if method.Type != left.class.name || cp.analysis.running[method] {
				continue
			}
			arguments := []operand{right}
			if len(method.Child(0).Children) == 2 { // C#'s operators are static
				arguments = []operand{left, right}
			}
			cp.analysis.invoke(&closure{method, left.class.file.scope}, left.value, arguments)
			followed = true
		}
	}
	return followed
}

// comparesOwnKind reports two objects' fields in an equality method that nothing is known to call.
// Editors write such methods for every data class. One that is called is judged at that call.
func (s *scope) comparesOwnKind(left, right operand) bool {
	const anyHMAC = digest | element | unproven
	return s.inIdleEquality && left.flat().has(anyHMAC) && right.flat().has(anyHMAC)
}
