import { join } from "node:path";
import { build, PREBUILT } from "../host/cli/launch/build.ts";
import { inProduct } from "../host/cli/places/paths.ts";
import { temporaryFolder } from "../host/cli/places/temporary_folder.ts";
import { addLibraries, notices } from "./libraries.ts";
import { output } from "./output.ts";

interface DebOptions {
  readonly folder: string;
  readonly version: string;
  /** One of dpkg-deb's compressors. */
  readonly compress: string;
}

async function fillTree(tree: string, tarball: string): Promise<void> {
  const place = (path: string): string => {
    Deno.mkdirSync(join(tree, path), { recursive: true });
    return join(tree, path);
  };
  await output(["cp", "-r", inProduct("packaging/debian"), tree]);
  const product = place("usr/lib/tickbird");
  await output(["tar", "-xzf", tarball, "--strip-components=1", "-C", product]);
  Deno.removeSync(join(product, "ui"), { recursive: true });
  await output(["cp", "-r", await build(), join(product, PREBUILT)]);
  Deno.copyFileSync(Deno.execPath(), join(product, "deno"));
  await addLibraries(product);

  const command = join(place("usr/bin"), "tickbird");
  Deno.symlinkSync("../lib/tickbird/bin/tickbird", command);
  const revert = "tickbird-revert.service";
  Deno.symlinkSync(
    `../${revert}`,
    join(place("lib/systemd/system/multi-user.target.wants"), revert),
  );
  const manual = join(place("usr/share/doc"), "tickbird");
  Deno.renameSync(join(product, "docs"), manual);
  Deno.writeTextFileSync(join(manual, "copyright"), await notices());
  Deno.writeTextFileSync(
    join(place("usr/share/bash-completion/completions"), "tickbird"),
    await output([Deno.execPath(), "task", "-q", "tickbird", "completion"]) +
      "\n",
  );
}

/** Adds the runtime, the libraries and the bundles to the npm tarball's files. Gives the path. */
export async function buildDeb(
  tarball: string,
  { folder, version, compress }: DebOptions,
): Promise<string> {
  const architecture = await output(["dpkg", "--print-architecture"]);
  using scratch = temporaryFolder("package");
  const tree = join(scratch.path, "tree");
  await fillTree(tree, tarball);
  await output(["chmod", "-R", "u=rwX,go=rX", tree]);
  const size = parseInt(await output(["du", "-sk", tree]));
  const control = join(tree, "DEBIAN/control");
  Deno.writeTextFileSync(
    control,
    Deno.readTextFileSync(control).replace("%VERSION%", version)
      .replace("%ARCHITECTURE%", architecture).replace("%SIZE%", `${size}`),
  );
  const deb = join(folder, `tickbird_${version}_${architecture}.deb`);
  await output([
    "dpkg-deb",
    "--root-owner-group",
    `-Z${compress}`,
    "--build",
    tree,
    deb,
  ]);
  return deb;
}
