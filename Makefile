PYTHON ?= python
PROTOC ?= protoc

.PHONY: proto

# Generated code refuses a protobuf runtime older than its compiler, so use protoc 3.20 to 29
# (Debian's protobuf-compiler will do). A test holds it to the floor in pyproject.toml.
proto:
	$(PROTOC) -I. --python_out=. ssl_gym/wire/proto/*.proto

PEERS_VENV ?= .venv-peers

.PHONY: bench
bench: $(READY)  ## Measure our speed beside rc-robosim and VMAS
	$(PYTHON) -m benchmarks.compare --venv "$(PEERS_VENV)"
