#!/usr/bin/env bash
# Formats `html!`, or with --check says what that would change. yew-fmt and rustfmt disagree on
# where a macro's line breaks, so rustfmt has the last word.
set -euo pipefail
cd "$(dirname "$0")/.."

copy=$(mktemp -d)
trap 'rm -r "$copy"' EXIT
cp -r rustfmt.toml web/src/views "$copy"
for _ in 1 2; do
  yew-fmt --edition 2024 --config-path "$copy" "$copy"/views/*.rs
  rustfmt --edition 2024 "$copy/views/mod.rs"
done
for file in "$copy"/views/*.rs; do
  ours=web/src/views/${file##*/}
  if [ "${1:-}" = --check ]; then diff -u "$ours" "$file"; else cmp -s "$file" "$ours" || cp "$file" "$ours"; fi
done
