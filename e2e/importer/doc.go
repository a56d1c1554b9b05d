// Package importer holds only tests. They show that a program which imports the public
// packages keeps its process and the versions of its modules to itself.
package importer
