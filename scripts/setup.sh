#!/usr/bin/env bash
# Installs what is missing for each job named: `site`, `package`, `lint`, `browser`, `python` or `z3`.
# Rust tools go in $TOOLS, outside the checkout. The Makefile sets it, and puts them on PATH.
set -euo pipefail
cd "$(dirname "$0")/.."

need() {
  command -v "$1" >/dev/null || { echo "PyX Flow needs $2, but \`$1\` is not on PATH." >&2; exit 1; }
}

# Of this run alone, since another `make` may be installing too.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Unoptimised, they build in a third of the time and are still quick enough.
rust_tool() {
  local crate=$1 version=$2 command=$3
  shift 3
  [ -x "$TOOLS/$crate-$version/bin/$command" ] && return
  echo "Installing $crate $version. This takes a few minutes, once."
  env -u CARGO_UNSTABLE_BUILD_STD CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_TARGET_DIR="$scratch" \
    cargo install --quiet --root "$TOOLS/$crate-$version" --version "$version" "$@" "$crate"
}

wasm_basics() {
  if [ -n "${CARGO_UNSTABLE_BUILD_STD:-}" ]; then
    # Trunk builds offline, and does not fetch what the standard library needs.
    cargo fetch --quiet --locked --target wasm32-unknown-unknown
  elif [ ! -d "$(rustc --print target-libdir --target wasm32-unknown-unknown)" ]; then
    need rustup "Rust's wasm32-unknown-unknown target, which rustup installs"
    rustup target add wasm32-unknown-unknown
  fi
  rust_tool wasm-bindgen-cli "$WASM_BINDGEN_VERSION" wasm-bindgen
}

licence_tool() {
  rust_tool cargo-bundle-licenses "$BUNDLE_LICENSES_VERSION" cargo-bundle-licenses --locked
  # It reads every platform's crates, and Trunk builds offline.
  cargo fetch --quiet --locked
}

from_apt() {
  local advice=$1
  shift
  if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
  else
    echo "$advice On Debian: sudo apt-get install $1" >&2
    exit 1
  fi
}

need cargo "Rust 1.95 or later (https://rustup.rs)"
need npm "Node.js 20 or later"
if ! cmp -s package-lock.json node_modules/.installed; then
  npm ci --no-audit --no-fund --loglevel=error
  cp package-lock.json node_modules/.installed
fi

for job in "$@"; do
  case $job in
    site) wasm_basics; licence_tool; rust_tool trunk "$TRUNK_VERSION" trunk --locked ;;
    package) wasm_basics; licence_tool; rust_tool wasm-pack "$WASM_PACK_VERSION" wasm-pack --locked ;;
    lint)
      wasm_basics
      { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1 || rustup component add clippy rustfmt
      rust_tool yew-fmt "$YEW_FMT_VERSION" yew-fmt --locked
      ;;
    browser)
      [ -n "${CHROMIUM:-}" ] || command -v chromium chromium-browser google-chrome >/dev/null ||
        from_apt "The browser tests need Chromium on PATH, or its path in CHROMIUM." chromium fonts-dejavu-core
      ;;
    python) command -v python3 >/dev/null || from_apt "The tests compare runs with CPython 3.11 or later." python3 ;;
    z3) command -v z3 >/dev/null || from_apt "The tests check the solver against Z3." z3 ;;
    *) echo "Unknown job: $job" >&2; exit 2 ;;
  esac
done
