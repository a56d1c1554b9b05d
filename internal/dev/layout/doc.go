// Package layout has only tests. They keep the module's folders few and its types small.
package layout
