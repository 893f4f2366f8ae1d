#!/usr/bin/env bash
# Installs what is missing for each job that is named. The jobs are listed at the end.
# Tools go in $TOOLS, outside the checkout. The Makefile sets it, and puts them on PATH.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
  echo "$1" >&2
  exit 1
}

need() {
  command -v "$1" >/dev/null || fail "PyX Flow needs $2, but \`$1\` is not on PATH."
}

wasm_target() {
  if [ -z "${CARGO_UNSTABLE_BUILD_STD:-}" ] && [ ! -d "$(rustc --print target-libdir --target wasm32-unknown-unknown)" ]; then
    need rustup "Rust's wasm32-unknown-unknown target, which rustup installs"
    rustup target add wasm32-unknown-unknown
  fi
  # Trunk builds offline, and reads the crates of every platform.
  cargo fetch --quiet --locked
}

from_apt() {
  local advice=$1
  shift
  if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    fail "$advice On Debian: sudo apt-get install $1"
  fi
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

# Other versions word their errors differently, and know another version of Unicode.
cpython() {
  local advice="The tests compare runs with CPython 3.11 exactly. Put python3.11 on PATH, or its path in PYTHON."
  command -v "$PYTHON" >/dev/null || from_apt "$advice" python3.11-venv
  "$PYTHON" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11) or sys.implementation.name != "cpython")' || fail "$advice"
  "$PYTHON" -c 'import ensurepip' 2>/dev/null || from_apt "The tests need Python's venv module." python3.11-venv
}

linters() {
  { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1 || rustup component add clippy rustfmt
  scripts/tool.sh yew-fmt "$YEW_FMT_VERSION" yew-fmt
  command -v shellcheck >/dev/null || from_apt "The lints need ShellCheck." shellcheck
  cpython
  if [ ! -x "$TOOLS/ruff-$RUFF_VERSION/bin/ruff" ]; then
    "$PYTHON" -m venv "$TOOLS/venv"
    "$TOOLS/venv/bin/pip" install --quiet --disable-pip-version-check --target "$TOOLS/ruff-$RUFF_VERSION" "ruff==$RUFF_VERSION"
  fi
}

need cargo "Rust 1.95 or later (https://rustup.rs)"
need npm "Node.js 20.19, or 22.12 or later"
node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a > 22 || (a === 22 && b >= 12) || (a === 20 && b >= 19) ? 0 : 1)' ||
  fail "PyX Flow needs Node.js 20.19, or 22.12 or later, but this is $(node --version)."
if ! cmp -s package-lock.json node_modules/.installed; then
  npm ci --no-audit --no-fund --loglevel=error
  cp package-lock.json node_modules/.installed
fi

for job in "$@"; do
  case $job in
    wasm) wasm_target ;;
    bindgen) scripts/tool.sh wasm-bindgen-cli "$WASM_BINDGEN_VERSION" wasm-bindgen ;;
    trunk) scripts/tool.sh trunk "$TRUNK_VERSION" trunk ;;
    pack) scripts/tool.sh wasm-pack "$WASM_PACK_VERSION" wasm-pack ;;
    notices) scripts/tool.sh cargo-bundle-licenses "$BUNDLE_LICENSES_VERSION" cargo-bundle-licenses ;;
    lint) linters ;;
    python) cpython ;;
    z3) command -v z3 >/dev/null || from_apt "The tests check the solver against Z3." z3 ;;
    chromium)
      [ -n "${CHROMIUM:-}" ] || command -v chromium chromium-browser google-chrome >/dev/null ||
        from_apt "The browser tests need Chromium on PATH, or its path in CHROMIUM." chromium fonts-dejavu-core
      ;;
    firefox)
      [ -n "${FIREFOX:-}" ] || command -v firefox-esr firefox >/dev/null ||
        from_apt "The browser tests need Firefox on PATH, or its path in FIREFOX." firefox-esr
      ;;
    *) fail "Unknown job: $job" ;;
  esac
done
