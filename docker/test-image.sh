#!/usr/bin/env bash
# Builds the Dockerfile on a base's tar with buildah, and runs the tests that need the image.
# `make test-image` calls this from the top level. It needs root, but no container engine.
set -euo pipefail
usage="usage: test-image.sh BASE.tar PYTHON [PYTEST_OPTION...]"
archive=${1:?$usage} python=${2:?$usage}

work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
chmod 755 "$work"  # The image's user must be able to reach its root.

# A store of its own leaves the user's images alone. Unlike OCI's, Docker's format has HEALTHCHECK.
export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
export CONTAINERS_STORAGE_CONF=$work/storage.conf
printf '[storage]\ndriver = "vfs"\ngraphroot = "%s/store"\nrunroot = "%s/run"\n' "$work" "$work" \
    >"$CONTAINERS_STORAGE_CONF"

# pip lists its variables, which take precedence, before its files.
pip_setting() {
    sed -n "/^[^.]*\.$1='\(.*\)'$/{s//\1/p;q}" <<<"$("$python" -m pip config list)"
}

index=$(pip_setting index-url) certificates=$(pip_setting cert)
install -m 600 <(echo "[global]") "$work/pip.conf"  # An index's address may hold a password.
secrets=(--secret "id=pip.conf,src=$work/pip.conf")
if [ -n "$index" ]; then
    echo "index-url = $index" >>"$work/pip.conf"
fi
if [ -n "$certificates" ]; then
    echo "cert = /run/secrets/ca.pem" >>"$work/pip.conf"
    secrets+=(--secret "id=ca.pem,src=$certificates")
fi

export TESTS_BASE=localhost/stand-in-base TESTS_IMAGE=localhost/boxsim
base=$(buildah from scratch)
buildah add --quiet "$base" "$archive" /
buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$base"
buildah commit --quiet --rm "$base" "$TESTS_BASE"
buildah build --pull-never --build-arg "BASE=$TESTS_BASE" "${secrets[@]}" \
    -f docker/Dockerfile -t "$TESTS_IMAGE" .

# The image listens on every interface, so it gets a network that has only loopback.
unshare --net sh -c 'ip link set lo up && exec "$@"' sh \
    "$python" -m pytest tests/docker/check_*.py "${@:3}"
