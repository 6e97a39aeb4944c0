#!/usr/bin/env bash
# Follows the README and docs/install.md in fresh Debian roots, which have none of our dependencies.
# usage, as root: clean_machine.sh FOLDER     It takes about twenty minutes and 6 GB, and tests what is committed.
set -euo pipefail

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
folder=$(realpath -m "${1:?name a folder for the roots}")

# The mounts end with the command.
inside() {
  unshare --mount --fork sh -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" &&
    mount --rbind /sys "$0/sys" &&
    exec chroot "$0" /usr/bin/env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive \
    bash -euxc "$1"' "$folder/$1" "$2"
}

if [[ ! -d $folder/empty ]]; then
  command -v debootstrap >/dev/null || apt-get install -y -qq debootstrap
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Release: bookworm' | sed -n 1p)
  debootstrap --variant=minbase bookworm "$folder/empty" "$mirror" >/dev/null
  cp /etc/hosts "$folder/empty/etc"
fi
for name in developer user; do
  rm -rf --one-file-system "${folder:?}/$name"
  cp -a "$folder/empty" "$folder/$name"
done

git clone --quiet "file://$checkout" "$folder/developer/popc"
inside developer "cd /popc; $(grep '^\./dev' "$checkout/README.md"); ./dev install; ./dev package"
cp "$folder"/developer/popc/build/popc_*.deb "$folder/user"
rm -rf "$folder/developer/popc"
inside user 'apt-get update -qq; apt-get install -y -qq --no-install-recommends /popc_*.deb >/dev/null
  if command -v java || command -v g++; then exit 1; fi'
for name in developer user; do
  inside "$name" 'cd /tmp; popc new flies --from blowflies; grep ^import flies.pop; popc flies.pop --format table'
done
echo "Both roots run popc"
