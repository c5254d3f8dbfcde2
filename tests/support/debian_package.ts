// The Debian package of this checkout, which containers install. It is built once for each version
// of the sources.
import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import {
  hashOfFiles,
  readFolder,
} from "../../host/broker/files/read_folder.ts";
import { build } from "../../host/cli/launch/build.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { testCache } from "./container_tree.ts";
import { assert } from "./runner.ts";
import { run } from "./scratch.ts";

// This runs under a lock. The package gets its name only when it is whole.
const BUILD = `
set -e
[ -f "$0" ] && exec touch "$0"
find "$(dirname "$0")" -maxdepth 1 -name 'tickbird-*.deb*' -mmin +30 -exec rm -rf {} +
"$1" task -q package --out "$0.part" --compress=none
mv "$0.part"/*.deb "$0"
rm -r "$0.part"
`;

export async function debianPackage() {
  const hash = createHash("sha256").update(basename(await build()));
  for (const folder of ["bin", "examples", "packaging", "registry"]) {
    hash.update(hashOfFiles(readFolder(inProduct(folder))));
  }
  const deb = join(
    testCache(),
    `tickbird-${hash.digest("hex").slice(0, 12)}.deb`,
  );
  const { code, stderr } = await run(
    ["flock", `${deb}.lock`, "bash", "-c", BUILD, deb, Deno.execPath()],
    { cwd: inProduct() },
  );
  assert.equal(code, 0, stderr);
  return deb;
}
