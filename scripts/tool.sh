#!/usr/bin/env bash
# Provides one Rust tool: scripts/tool.sh CRATE VERSION COMMAND
# It takes the first of: one on the PATH, its makers' prebuilt release, conda-forge's build, and a build from source.
set -euo pipefail
crate=$1 version=$2 command=$3

root=$TOOLS/$crate-$version

# wasm-bindgen must be of the library's very version, and another formatter lays code out differently.
fits() {
  local found
  found=$("$1" --version 2>/dev/null | grep -Eo '[0-9]+\.[0-9]+\.[0-9]+' | head -n 1) || return 1
  case $crate in
    trunk) [ "${found%.*}" = "${version%.*}" ] ;;
    wasm-pack) [[ $found == 0.1[45].* ]] ;;
    *) [ "$found" = "$version" ] ;;
  esac
}

release() {
  local machine system
  machine=$(uname -m | sed 's/arm64/aarch64/')
  case $(uname -s) in
    Linux) system=unknown-linux-musl ;;
    Darwin) system=apple-darwin ;;
    *) return 1 ;;
  esac
  case $crate in
    trunk) echo "trunk-rs/trunk/releases/download/v$version/trunk-$machine-$system.tar.gz" ;;
    wasm-bindgen-cli) echo "wasm-bindgen/wasm-bindgen/releases/download/$version/wasm-bindgen-$version-$machine-$system.tar.gz" ;;
    wasm-pack) echo "wasm-bindgen/wasm-pack/releases/download/v$version/wasm-pack-v$version-$machine-$system.tar.gz" ;;
    *) return 1 ;;
  esac
}

download() {
  local path program
  path=$(release) || return 1
  curl --fail --silent --location --connect-timeout 5 --max-time 180 "${RELEASES:-https://github.com}/$path" 2>/dev/null |
    tar -xzf - -C "$scratch" 2>/dev/null || return 1
  program=$(find "$scratch" -type f -name "$command" | head -n 1)
  [ -n "$program" ] && fits "$program" || return 1
  mkdir -p "$root/bin"
  cp "$program"* "$root/bin/"
}

from_conda_forge() {
  case $crate in trunk | wasm-pack) ;; *) return 1 ;; esac
  command -v micromamba >/dev/null || return 1
  micromamba create --yes --quiet --prefix "$root" --override-channels --channel conda-forge "$crate<=$version" >/dev/null 2>&1 &&
    fits "$root/bin/$command" && return
  rm -rf "$root"
  return 1
}

if [ -x "$root/bin/$command" ] || fits "$command"; then
  exit
fi
# Of this run alone, since another `make` may be installing too.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if download; then
  echo "Downloaded $crate $version."
  exit
fi
if from_conda_forge; then
  echo "Installed $crate from conda-forge."
  exit
fi
echo "Building $crate $version from source. This takes a few minutes, once."
build() {
  # Unoptimised, the tools build in a third of the time and are still quick enough.
  env -u CARGO_UNSTABLE_BUILD_STD CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=false \
    CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 CARGO_TARGET_DIR="$scratch" \
    cargo install --quiet --root "$root" --version "$version" "$@" "$crate"
}
# A mirror of crates.io may not yet have every version that the tool's lock file names.
build --locked || { echo "Trying again without the lock file of $crate." && build; }
