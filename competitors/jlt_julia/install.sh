#!/bin/sh
# Unpack Debian 11's Julia 1.5.3 into the folder $1. Later Debian releases have no julia package.
# Nothing is installed on the system. DEBIAN_MIRROR overrides debootstrap's default mirror.
set -eu
target=$1
PATH=$PATH:/usr/sbin

for tool in debootstrap dpkg; do
    if ! command -v $tool >/dev/null; then
        echo "make julia needs $tool; install it, or put any Julia from 1.5 on the PATH" >&2
        exit 1
    fi
done

mkdir -p "$(dirname "$target")"
work=$(mktemp -d "$target.XXXXXX")
trap 'rm -rf "$work"' EXIT
echo "Downloading Debian's Julia packages"
if ! debootstrap --download-only --variant=minbase --include=julia bullseye "$work/debs" \
    ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"} >"$work/log" 2>&1; then
    tail -n 5 "$work/log" >&2
    exit 1
fi

for package in "$work"/debs/var/cache/apt/archives/*.deb; do
    case $(basename "$package") in
        # The system's own C and C++ runtimes must stay in charge.
        libc6_* | libc-bin_* | libcrypt1_* | libgcc-s1_* | libstdc++6_*) ;;
        julia* | lib* | zlib*) dpkg -x "$package" "$work/root" ;;
    esac
done
rm -rf "$target"
mv "$work/root" "$target"
echo "Julia is in $target"
