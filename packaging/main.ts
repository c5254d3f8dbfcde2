// `deno task package`: writes the npm tarball and the Debian package.
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { inProduct, productVersion } from "../host/cli/places/paths.ts";
import { Problem } from "../plugins/sdk/problem.ts";
import { buildDeb } from "./deb.ts";
import { output } from "./output.ts";

try {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      out: { type: "string", default: inProduct("dist") },
      compress: { type: "string", default: "xz" },
      revision: { type: "string", default: "1" },
    },
  });
  const folder = resolve(Deno.env.get("INIT_CWD") ?? ".", values.out);
  Deno.mkdirSync(folder, { recursive: true });
  const tarball = resolve(
    folder,
    await output(["npm", "pack", "--silent", "--pack-destination", folder]),
  );
  console.log(tarball);
  const version = `${productVersion()}-${values.revision}`;
  const { compress } = values;
  console.log(await buildDeb(tarball, { folder, version, compress }));
} catch (error) {
  console.error(`Cannot package: ${Problem.from(error).message}`);
  Deno.exit(1);
}
