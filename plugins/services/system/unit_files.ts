// The files that make up a unit. They can hold secrets, so each is read with the viewer's own rights.
import type { UserContext } from "@tickbird/sdk";
import { parseShow, wordsIn } from "./output.ts";
import { ask } from "./systemctl.ts";
import { isTree, LOCAL_FOLDER, pathsInTree, unitOfTree } from "./tree.ts";
import { instanceOf, isTemplate } from "./unit_name.ts";

/** systemd tells only of instances. One that nobody has set up has just its template's files. */
const ANY_INSTANCE = "tickbird-any";

export interface UnitFile {
  readonly path: string;
  readonly state: "read" | "closed" | "missing";
  readonly text: string;
}

export interface UnitFiles {
  /** The unit's own name, if it was asked for by an alias. */
  readonly unit: string;
  readonly isMasked: boolean;
  /** Whether systemd has yet to read a change. */
  readonly hasChanged: boolean;
  /** The unit file and then its drop-ins, in the order in which they apply. */
  readonly files: readonly UnitFile[];
}

async function read({ query }: UserContext, path: string): Promise<UnitFile> {
  const { exitCode, stdout, stderr } = await query("readAsViewer", { path });
  if (exitCode === 0) return { path, state: "read", text: stdout };
  const state = stderr.includes("No such file") ? "missing" : "closed";
  return { path, state, text: "" };
}

/** A tree's accounts are not the viewer's, so only administrators read its files. */
async function readInTree(
  { files, user }: UserContext,
  { unit, isOverride }: { unit: string; isOverride: boolean },
): Promise<UnitFile> {
  const path = `${LOCAL_FOLDER}/${unit}${isOverride ? ".d/override.conf" : ""}`;
  if (!user.isAdministrator) return { path, state: "closed", text: "" };
  const command = isOverride ? "writeOverride" : "writeService";
  const text = await files.current(command, { unit });
  return { path, state: "read", text: text ?? "" };
}

/** Gives undefined if there is no such unit. Under `--root`, the tree's files lie over the machine's. */
export async function readUnitFiles(
  context: UserContext,
  name: string,
): Promise<UnitFiles | undefined> {
  if (!await isTree(context)) return readOnMachine(context, name);
  const found = await unitOfTree(context, name)
    ? {
      ...{ unit: name, isMasked: false, hasChanged: false },
      files: [await readInTree(context, { unit: name, isOverride: false })],
    }
    : await readOnMachine(context, name);
  if (!found) return undefined;
  const { unit, files } = found;
  const path = `${LOCAL_FOLDER}/${unit}.d/override.conf`;
  if (!(await pathsInTree(context)).includes(path)) return found;
  const override = await readInTree(context, { unit, isOverride: true });
  return {
    ...found,
    files: [...files.filter((file) => file.path !== path), override],
  };
}

async function readOnMachine(
  context: UserContext,
  name: string,
): Promise<UnitFiles | undefined> {
  const unit = isTemplate(name) ? instanceOf(name, ANY_INSTANCE) : name;
  const [shown] = parseShow(await ask(context, "unitPaths", { unit }));
  if (!shown || shown.LoadState === "not-found") return undefined;
  const isMasked = shown.LoadState === "masked";
  const dropIns = wordsIn(shown.DropInPaths);
  const paths = isMasked ? [] : [shown.FragmentPath ?? [], dropIns].flat();
  return {
    unit: isTemplate(name) ? name : shown.Id ?? name,
    isMasked,
    hasChanged: shown.NeedDaemonReload === "yes",
    files: await Array.fromAsync(paths, (path) => read(context, path)),
  };
}
