# Given Rust and Node, each target installs the rest of what it needs.

export TOOLS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/pyxflow/tools
export TRUNK_VERSION := 0.21.14
export WASM_PACK_VERSION := 0.15.1
export BUNDLE_LICENSES_VERSION := 5.0.0
export YEW_FMT_VERSION := 0.6.3
export WASM_BINDGEN_VERSION := $(shell sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)
export PATH := $(TOOLS)/trunk-$(TRUNK_VERSION)/bin:$(TOOLS)/wasm-pack-$(WASM_PACK_VERSION)/bin:$(TOOLS)/wasm-bindgen-cli-$(WASM_BINDGEN_VERSION)/bin:$(TOOLS)/yew-fmt-$(YEW_FMT_VERSION)/bin:$(TOOLS)/cargo-bundle-licenses-$(BUNDLE_LICENSES_VERSION)/bin:$(CURDIR)/node_modules/.bin:$(PATH)

# Some versions of make look a bare command up before they apply the PATH above.
RUN := env
WASM := wasm32-unknown-unknown
# Panic messages name source files. These keep the builder's directories out of what is shipped.
ANONYMOUS := --remap-path-prefix=$(or $(CARGO_HOME),$(HOME)/.cargo)/registry/src=crates
WASM_FLAGS := CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS="$(ANONYMOUS)"

.PHONY: serve build site cli package format test lint test-native test-wasm test-browser test-install bench
.NOTPARALLEL:

serve: site
	@node scripts/serve.mjs

build: site cli

site:
	@scripts/setup.sh site
	@# Trunk takes only true or false here, where other tools take any value.
	$(RUN) -u NO_COLOR $(WASM_FLAGS) trunk build --release --locked

cli:
	cargo build --release --locked

package:
	@scripts/setup.sh package
	$(RUN) $(WASM_FLAGS) wasm-pack build core --mode no-install --target web --out-dir ../pkg -- --locked --no-default-features --features wasm
	node scripts/package.mjs

test: lint test-native test-wasm test-browser test-install

format:
	@scripts/setup.sh lint
	cargo fmt --all
	scripts/format-views.sh
	$(RUN) prettier --log-level warn --write static/styles

lint:
	@scripts/setup.sh lint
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

test-native:
	@scripts/setup.sh python z3
	cargo test --locked --workspace

test-wasm:
	@scripts/setup.sh package
	$(RUN) wasm-pack test --mode no-install --node core --locked --no-default-features --test suite

test-browser: build
	@scripts/setup.sh browser
	$(RUN) playwright test --config tests/browser

test-install: build package
	@scripts/setup.sh browser
	node --test tests/install/install.test.mjs

bench: build
	@scripts/setup.sh browser python
	node tests/bench/main.mjs
