# Needs Debian's eslint, node-typescript, flake8, mypy and python3-flask.
.PHONY: lint-examples
lint-examples:
	NODE_PATH=/usr/share/nodejs eslint --format unix examples/express
	tsc --project examples/express
	flake8 examples/flask
	mypy --strict examples/flask
