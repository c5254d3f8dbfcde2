import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { readFolder } from "../../broker/files/read_folder.ts";
import { FIRST_SPARE_ID, spareId } from "../../broker/identities/spare_id.ts";

/** Fills a scratch tree from the `practice/` folder of each plugin that has one. */
export async function fillPracticeMachine(
  root: string,
  pluginFolders: readonly string[],
): Promise<void> {
  Deno.mkdirSync(root, { recursive: true, mode: 0o700 });
  for (const folder of pluginFolders) {
    for (const [path, bytes] of readFolder(join(folder, "practice"))) {
      Deno.mkdirSync(join(root, dirname(path)), { recursive: true });
      Deno.writeFileSync(join(root, path), bytes, { mode: 0o644 });
    }
  }
  if (Deno.uid() !== 0) return;
  // Commands run as the tree's owner, so the kernel keeps them off the real machine.
  const id = await spareId(FIRST_SPARE_ID);
  for (
    const path of [
      ...readdirSync(root, { recursive: true, encoding: "utf8" }),
      "",
    ]
  ) {
    Deno.chownSync(join(root, path), id, id);
  }
}
