// The files that make up a unit. They can hold secrets, so each is read with the viewer's own rights.
import type { UserContext } from "@tickbird/sdk";
import { parseShow, wordsIn } from "./output.ts";
import { ask } from "./systemctl.ts";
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

/** Gives undefined if there is no such unit. */
export async function readUnitFiles(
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
