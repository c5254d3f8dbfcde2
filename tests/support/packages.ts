// A local package folder for a container's apt: shell functions to put before a script.

/**
 * `offer SUITE NAME VERSION [FIELD...]` builds a package into the suite `stable` or
 * `stable-security`. `$POSTINST` is its script, `$CONF` the text of /etc/NAME.conf, and `$FILE`
 * the path of one more file. `publish` writes the indexes, with `$CODENAME` if that is set, and points
 * apt at them.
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
  if [ -n "$FILE" ]; then install -D $tree/etc/$name.version $tree$FILE; fi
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
    if [ -n "$CODENAME" ]; then echo "Codename: $CODENAME" >>dists/$suite/Release; fi
    echo "deb [trusted=yes] copy:/srv/packages $suite main"
  done >/etc/apt/sources.list
)
`;

/** A script for a package, which makes /run/begun and then waits until there is a /run/go. */
export const WAIT =
  "echo Migrating the data; touch /run/begun; until rm /run/go 2>/dev/null; do sleep 0.1; done; echo Migrated";

/**
 * Gives a function that sets the scene in a shared container. It installs `installed` from what
 * `before` offers, then offers `after`. Nothing is left of earlier scenes, nor of their files named
 * `test*` under /etc/apt.
 */
export function scenesIn(container) {
  return async ({ before, installed = "", after = "" }) => {
    const box = await container();
    const script = (text) => box.sh(PACKAGE_FOLDER + text);
    await script(`
      rm -rf /etc/apt/*.d/test* /srv/packages /var/lib/apt/lists/*_* /var/cache/apt/archives/*.deb
      dpkg-query -Wf '\${Package} \${Maintainer}\\n' | awk '/root@localhost/ {print $1}' |
        xargs -r dpkg --purge --force-all
      ${before}
      publish; apt-get update; apt-get --yes install ${installed}
      ${after}
      publish`);
    await box.root.run("RefreshPackagesTask");
    const version = async (name) =>
      (await box.attempt(`cat /etc/${name}.version`)).stdout.trim();
    const versions = (...names) => Promise.all(names.map(version));
    return { ...box, script, version, versions };
  };
}
