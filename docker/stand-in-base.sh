#!/usr/bin/env bash
# Writes a tar of a minimal Debian with Python, to build on where no image registry is in reach.
# It takes the release and the mirror from this machine's apt, and needs root.
set -euo pipefail
archive=${1:?usage: stand-in-base.sh FILE.tar}

# shellcheck disable=SC2016  # apt expands these, not the shell.
read -r release mirror < <(apt-get indextargets --format '$(CODENAME) $(REPO_URI)' \
    'Origin: Debian' "Codename: $(. /etc/os-release && echo "$VERSION_CODENAME")") ||
    { echo "apt knows no Debian mirror: this needs Debian, after apt-get update" >&2; exit 1; }

root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"
# In a mount namespace, so that an interrupted run leaves nothing mounted.
unshare --mount debootstrap --variant=minbase --include=python3-venv,python3-pip \
    "$release" "$root" "$mirror" | tail -n 5

# What names the mirror or this machine must not reach the image.
rm -rf "$root"/etc/{apt/sources.list,hostname,resolv.conf} \
    "$root"/var/{cache/apt,lib/apt/lists,log}/*
mkdir -p "$(dirname "$archive")"
tar -C "$root" --exclude='./dev/*' -cf "$archive.part" .
mv "$archive.part" "$archive"
