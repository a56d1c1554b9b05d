package sourcecheck

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hookconform/hookconform/internal/constanttime/sourcecheck/syntax"
)

// dataExtensions are those of documents, data and settings. Any other text may be code.
var dataExtensions = strings.Fields(`md mdx markdown txt text rst adoc org tex rtf pdf ps eps html htm css scss sass less svg feature
	json jsonl ndjson json5 jsonc sarif har ipynb map snap golden yaml yml toml ini cfg conf config properties env example sample xml xsd wsdl
	plist resx csproj sln props targets csv tsv log out patch diff orig bak lock sum mod work pem crt cer csr key pub asc po pot
	proto graphql gql prisma http rest pyi rbi rbs gemspec db sqlite sqlite3 db-wal db-shm db-journal pid`)

// languageOf gives no language for a file that cannot be parsed.
func languageOf(name string) syntax.Language {
	switch strings.ToLower(path.Ext(name)) {
	case ".go":
		return syntax.Go
	case ".js", ".mjs", ".cjs", ".jsx", ".gs", ".ts", ".mts", ".cts", ".tsx":
		return syntax.JavaScript
	case ".py", ".pyw", ".wsgi":
		return syntax.Python
	case ".rb", ".ru", ".rake":
		return syntax.Ruby
	case ".php", ".phtml":
		return syntax.PHP
	case ".java":
		return syntax.Java
	case ".cs", ".csx":
		return syntax.CSharp
	}
	return 0
}

// identify tells whether a file may be code, by its name or else by its start.
func identify(location string) (language syntax.Language, isSource bool) {
	name := filepath.Base(location)
	if language = languageOf(name); language != 0 {
		return language, true
	}
	extension := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	if slices.Contains(dataExtensions, extension) || strings.HasPrefix(name, ".") {
		return 0, false
	}
	start, err := startOf(location)
	if err != nil {
		return 0, extension != "" && errors.Is(err, fs.ErrPermission)
	}
	text, err := decode(start)
	switch program := interpreter(text); {
	case err != nil, strings.Contains(text, "\x00"):
		return 0, false
	case strings.HasPrefix(text, "<?php"), program == "php":
		return syntax.PHP, true
	case program == "python":
		return syntax.Python, true
	case program == "ruby":
		return syntax.Ruby, true
	case program == "node":
		return syntax.JavaScript, true
	default:
		return 0, extension != "" || program != ""
	}
}

func startOf(location string) ([]byte, error) {
	const enough = 1024
	// Opening a pipe would wait for a writer.
	if info, err := os.Stat(location); err != nil || !info.Mode().IsRegular() {
		return nil, cmp.Or(err, fs.ErrInvalid)
	}
	file, err := os.Open(location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, enough))
}

// interpreter is the program that a script's first line names, without its version.
func interpreter(text string) string {
	if !strings.HasPrefix(text, "#!") {
		return ""
	}
	line, _, _ := strings.Cut(text[2:min(len(text), 200)], "\n")
	for word := range strings.FieldsSeq(line) {
		if word = path.Base(word); word != "env" && !strings.HasPrefix(word, "-") {
			return strings.TrimRight(word, "0123456789.")
		}
	}
	return ""
}
