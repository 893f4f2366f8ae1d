#!/usr/bin/env bash
# Replaces the branch gh-pages of the repository named with dist/, as one commit.
set -euo pipefail
remote=${1:?name the repository: scripts/publish.sh URL}
[ ! -d "$remote" ] || remote=$(cd "$remote" && pwd)
cd "$(dirname "$0")/.."

# A new directory each time, so that nothing of an earlier release is left in it.
site=$(mktemp -d)
trap 'rm -rf "$site"' EXIT
cp -R dist/. "$site"
cd "$site"
touch .nojekyll
git init --quiet --initial-branch gh-pages
git add .
git commit --quiet --message "Publish PyX Flow"
git push --force "$remote" gh-pages
