package flow

import "strconv"

// iteration evaluates calls that pair sequences up or hand their items to a callback.
func (a *analysis) iteration(c *callSite) (result value, known bool) {
	var sequences []value
	if c.receiver.node != nil && !isOneOf(c.qualifier, "slices array arrays itertools functools lo") {
		sequences = append(sequences, c.receiver.value)
	}
	var callback *closure
	for _, argument := range c.arguments {
		if argument.function != nil {
			callback = argument.function
		} else {
			sequences = append(sequences, argument.value)
		}
	}
	switch {
	case callback != nil:
		return a.callBack(c, callback, sequences), true
	case c.is("get") && c.receiver.fields["New"].function != nil: // Go's sync.Pool
		return a.invoke(c.receiver.fields["New"].function, value{}, nil).result, true
	case c.is("resolve") && c.receiver.node == nil && c.scope.owner(c.spelt) != nil:
		// What a promise is resolved with counts as the result of the function that it was made from.
		executor := c.scope.owner(c.spelt)
		executor.result = join(executor.result, c.given())
		return value{}, true
	case c.is("zip ziplongest"):
		return collectionOf(tupleOfItems(sequences)), true
	case c.is("enumerate entries items") && len(sequences) > 0:
		return collectionOf(value{}.withField("1", joinAll(sequences).items())), true
	case c.is("map select maptoobj flatmap arraymap collect"): // with a library's function, such as Hex::encode
		return joinAll(sequences), true
	case c.is(accumulators) && joinAll(sequences).items().has(difference):
		return value{marks: difference}, true
	}
	return value{}, false
}

func tupleOfItems(sequences []value) value {
	var tuple value
	for position, sequence := range sequences {
		tuple = tuple.withField(strconv.Itoa(position), sequence.items())
	}
	return tuple
}

// callBack calls a function as the library would: with an item, a running total and an item, or the value itself.
func (a *analysis) callBack(c *callSite, callback *closure, sequences []value) value {
	whole := joinAll(sequences)
	item := whole.items()
	if c.speaksOf(databases) {
		item.hints |= stored
	}
	parameters := len(callback.node.Child(0).Children)
	arguments := []operand{{value: item}}
	switch {
	case c.is("then tap yieldself thenapply thenaccept ifpresent"):
		arguments[0].value = whole
	case c.is(accumulators) && parameters > 1, c.is("arrayreduce"):
		arguments = []operand{{}, {value: item}}
	case c.is("zip") || c.is("map arraymap") && len(sequences) > 1 && parameters > 1:
		arguments = spread(tupleOfItems(sequences), parameters)
	case parameters > 1 && len(item.fields) > 0: // Ruby takes a pair apart by itself
		arguments = spread(item, parameters)
	}
	outer := callback.scope.accumulating
	callback.scope.accumulating = outer || c.is(accumulators)
	returned := a.invoke(callback, value{}, arguments).result
	callback.scope.accumulating = outer

	switch {
	case c.is("every some all? any? all any allmatch anymatch nonematch findindex") && item.has(element) && returned.has(difference):
		a.record(c.scope, c.node, flawOf(item, byteByByte))
		return value{}
	case c.is("map collect select maptoobj flatmap arraymap from convertall zip"):
		if c.is("select") && !returned.tracked() { // a filter in Ruby, a map in C#
			return value{item: whole.item, nesting: whole.nesting}
		}
		return collectionOf(returned)
	case c.is("filter where reject arrayfilter"):
		return whole
	case c.is("find detect first firstordefault"):
		return item
	case c.is(accumulators), c.is("arrayreduce"):
		return returned.gathered()
	case c.is("then promise yieldself thenapply withinitial run supplyasync"):
		return returned
	case c.is(visitors) || c.is(searches):
		return value{}
	}
	// An unknown function may hand on what the callback gives, and do anything with its other arguments.
	if c.given().flat().has(digest) {
		returned = join(returned, a.accounts.unknown(c))
	}
	if returned.text().has(digest) {
		returned.marks |= veiled
	}
	return returned.shade()
}

func spread(tuple value, count int) []operand {
	arguments := make([]operand, count)
	for position := range arguments {
		arguments[position].value = tuple.at(position)
	}
	return arguments
}
