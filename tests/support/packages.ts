// A local package folder for a container's apt: shell functions to put before a script.

/**
 * `offer SUITE NAME VERSION [FIELD...]` builds a package into the suite `stable` or
 * `stable-security`. `$POSTINST` is its script, and `$CONF` the text of /etc/NAME.conf.
 * `publish` writes the indexes, and points apt at them.
 */
export const PACKAGE_FOLDER = `
offer() {
  local suite=$1 name=$2 version=$3 tree=$(mktemp -d)
  shift 3
  chmod 755 $tree
  mkdir -p $tree/DEBIAN $tree/etc /srv/packages/pool/$suite
  printf '%s\\n' "Package: $name" "Version: $version" "Architecture: all" "Installed-Size: 12" \\
    "Maintainer: root <root@localhost>" "$@" "Description: The <b>$name</b> package" >$tree/DEBIAN/control
  printf '#!/bin/sh\\n%s\\n' "$POSTINST" >$tree/DEBIAN/postinst
  chmod 755 $tree/DEBIAN/postinst
  echo $version >$tree/etc/$name.version
  if [ -n "$CONF" ]; then
    echo "$CONF" >$tree/etc/$name.conf
    echo /etc/$name.conf >$tree/DEBIAN/conffiles
  fi
  dpkg-deb -Znone --build $tree /srv/packages/pool/$suite >/dev/null
}
publish() (
  cd /srv/packages
  for suite in $(ls pool); do
    index=main/binary-$(dpkg --print-architecture)/Packages
    mkdir -p $(dirname dists/$suite/$index)
    for file in pool/$suite/*.deb; do
      dpkg-deb --field $file
      printf 'Filename: %s\\nSize: %s\\nSHA256: %.64s\\n\\n' $file $(stat -c %s $file) "$(sha256sum $file)"
    done >dists/$suite/$index
    printf 'Label: Local\\nSuite: %s\\nDate: %s\\nComponents: main\\nSHA256:\\n %.64s %s %s\\n' \\
      $suite "$(date -Ru)" "$(sha256sum dists/$suite/$index)" $(stat -c %s dists/$suite/$index) $index \\
      >dists/$suite/Release
    echo "deb [trusted=yes] copy:/srv/packages $suite main"
  done >/etc/apt/sources.list
)
`;
