# Checks the example receivers. Needs npm and Debian's eslint, node-typescript, flake8, mypy and python3-flask.

# Debian lacks some of the type declarations. These are the ones of its TypeScript's time.
JS_TYPES := bin/js-types
JS_TYPES_DATE := 2022-12-01

$(JS_TYPES)/node_modules:
	npm install --prefix $(JS_TYPES) --before $(JS_TYPES_DATE) --no-save --no-audit --no-fund --ignore-scripts \
		@types/node@18.11.9 @types/express@4.17.14

.PHONY: lint-examples
lint-examples: $(JS_TYPES)/node_modules
	NODE_PATH=/usr/share/nodejs eslint examples/express
	tsc --project examples/express
	flake8 examples/flask
	mypy --strict examples/flask
