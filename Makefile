# Given Rust and Node, each target installs the rest of what it needs.

export TOOLS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/pyxflow/tools
export TRUNK_VERSION := 0.21.14
export WASM_PACK_VERSION := 0.15.1
export BUNDLE_LICENSES_VERSION := 5.0.0
export YEW_FMT_VERSION := 0.6.3
export RUFF_VERSION := 0.17.8
export PYTHON ?= python3.11
export WASM_BINDGEN_VERSION := $(shell sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)
export PATH := $(TOOLS)/trunk-$(TRUNK_VERSION)/bin:$(TOOLS)/wasm-pack-$(WASM_PACK_VERSION)/bin:$(TOOLS)/wasm-bindgen-cli-$(WASM_BINDGEN_VERSION)/bin:$(TOOLS)/yew-fmt-$(YEW_FMT_VERSION)/bin:$(TOOLS)/cargo-bundle-licenses-$(BUNDLE_LICENSES_VERSION)/bin:$(TOOLS)/ruff-$(RUFF_VERSION)/bin:$(CURDIR)/node_modules/.bin:$(PATH)

# Some versions of make look a bare command up before they apply the PATH above.
RUN := env
SUBMAKE = $(MAKE) --no-print-directory
WASM := wasm32-unknown-unknown
# Panic messages name source files. These keep the builder's directories out of what is shipped.
ANONYMOUS := --remap-path-prefix=$(or $(CARGO_HOME),$(HOME)/.cargo)/registry/src=crates
WASM_FLAGS := CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="$(ANONYMOUS)"

.PHONY: serve build site cli package format test lint test-native test-wasm test-browser test-install bench
.NOTPARALLEL:

# The end of an optimised build keeps only one core busy, so other work goes on beside it.
beside = { $(1); } & job=$$!; $(2); status=$$?; wait $$job && exit $$status

serve: export ONLY_TO_SERVE := 1
serve: site
	@node scripts/serve.mjs

build:
	@scripts/setup.sh wasm
	@$(call beside,cargo build --release --locked,$(SUBMAKE) site)

site:
	@scripts/setup.sh wasm
	@$(call beside,scripts/setup.sh trunk bindgen $(if $(ONLY_TO_SERVE),,notices),$(WASM_FLAGS) cargo build --locked --package pyxflow-web --bin page --profile $(if $(ONLY_TO_SERVE),serve,page) --target $(WASM))
	@# Trunk takes only true or false here, where other tools take any value.
	$(RUN) -u NO_COLOR $(WASM_FLAGS) trunk build $(if $(ONLY_TO_SERVE),,--release) --locked

cli:
	cargo build --release --locked

package:
	@scripts/setup.sh wasm bindgen pack notices
	$(RUN) $(WASM_FLAGS) wasm-pack build core --mode no-install --target web --out-dir ../pkg -- --locked --no-default-features --features wasm
	node scripts/package.mjs

# The browsers come last and alone, since a busy machine could make them time out.
test:
	@scripts/setup.sh wasm lint z3 bindgen trunk notices pack chromium firefox
	@$(call beside,$(SUBMAKE) build package,$(SUBMAKE) lint test-native test-wasm)
	@$(SUBMAKE) --old-file=build --old-file=package test-browser test-install

format:
	@scripts/setup.sh lint
	cargo fmt --all
	scripts/format-views.sh
	$(RUN) prettier --log-level warn --write static/styles

lint:
	@scripts/setup.sh wasm lint
	cargo fmt --all --check
	scripts/format-views.sh --check
	$(RUN) prettier --check static/styles
	$(RUN) rustfmt --check --edition 2024 tests/fuzz/targets/*.rs
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --workspace --all-targets --all-features -- -D warnings
	cargo clippy --locked --workspace --all-targets --all-features --target $(WASM) -- -D warnings
	$(RUN) tsc
	$(RUN) tsc --project web/ts/service-worker
	$(RUN) eslint --max-warnings 0 .
	$(RUN) ruff check --no-cache core/tests tests
	shellcheck scripts/*.sh .ci/run
	@# The crate needs its own copies, and not every system has symbolic links.
	cmp LICENSE-MIT core/LICENSE-MIT && cmp LICENSE-APACHE core/LICENSE-APACHE

test-native:
	@scripts/setup.sh python z3
	cargo test --locked --workspace

test-wasm:
	@scripts/setup.sh wasm bindgen pack
	$(RUN) wasm-pack test --mode no-install --node core --locked --no-default-features --test suite

test-browser: build
	@scripts/setup.sh chromium firefox
	$(RUN) playwright test --config tests/browser
	node --test tests/firefox/firefox.test.mjs

test-install: build package
	@scripts/setup.sh chromium python
	node --test tests/install/tools.test.mjs tests/install/install.test.mjs

bench: build
	@scripts/setup.sh chromium python
	node tests/bench/main.mjs
