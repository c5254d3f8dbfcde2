// The edits that make sshd take the new settings, whatever else its files say.
import { type PlanContext, Problem, type Step } from "@tickbird/sdk";
import {
  addsUp,
  type ConfigFiles,
  type Directive,
  DROP_INS,
  isGeneral,
  MAIN_FILE,
  placeOf,
  readDirectives,
} from "../system/directives.ts";
import { fits } from "../system/patterns.ts";
import type { Server } from "../system/server.ts";
import { commentOut, setLine } from "../system/syntax.ts";
import type { Change, Data } from "./changes.ts";

/** The first line that sshd reads wins, so this name sorts early. */
const OWN_FILE = `${DROP_INS}00-tickbird.conf`;
const HEADING = "# Written by Tickbird. You may edit this file by hand.\n";

/** The command that writes a file, if there is one. */
function writerOf(
  path: string,
): { command: string; params: Record<string, string> } | undefined {
  if (path === MAIN_FILE) return { command: "writeMain", params: {} };
  const name = path.slice(DROP_INS.length);
  return path.startsWith(DROP_INS) && !name.includes("/")
    ? { command: "writeDropIn", params: { name } }
    : undefined;
}

/** The files as they would be with these texts. */
function withTexts(
  files: ConfigFiles,
  texts: ReadonlyMap<string, string>,
): ConfigFiles {
  return {
    read: async (path) => texts.get(path) ?? await files.read(path),
    expand: async (pattern) => [
      ...new Set([
        ...await files.expand(pattern),
        ...pattern.startsWith(DROP_INS) && fits(pattern, OWN_FILE)
          ? [OWN_FILE]
          : [],
      ]),
    ],
  };
}

const isOwn = ({ file, matches }: Directive): boolean =>
  file === OWN_FILE && matches.length === 0;

/** The lines that would beat the plugin's own line, or add to it. */
function rivalsOf(
  directives: readonly Directive[],
  { key, words }: Change,
): Directive[] {
  const lines = directives.filter((one) => one.key === key && isGeneral(one));
  const own = words.length > 0 ? lines.find(isOwn) : undefined;
  const ownAt = own ? lines.indexOf(own) : lines.length;
  return lines.filter((one, at) =>
    !(own && placeOf(one) === placeOf(own)) &&
    (addsUp(key) || at < ownAt || one.matches.length > 0)
  );
}

/** The new text of each file that changes, the plugin's own first. */
export async function editedTexts(
  files: ConfigFiles,
  { changes, refuse }: {
    changes: readonly Change[];
    refuse: (change: Change, rival: Directive) => Error;
  },
): Promise<Map<string, string>> {
  const exists = (await files.expand(OWN_FILE)).length > 0;
  const own = changes.reduce(
    setLine,
    exists ? await files.read(OWN_FILE) : HEADING,
  );
  const texts = new Map([[OWN_FILE, own]]);
  const edited = withTexts(files, texts);
  const hasLines = changes.some(({ words }) => words.length > 0);
  if (hasLines && !(await readDirectives(edited)).some(isOwn)) {
    // Including the whole folder would wake any other file that lies in it.
    texts.set(MAIN_FILE, `Include ${OWN_FILE}\n${await files.read(MAIN_FILE)}`);
  }
  const directives = await readDirectives(edited);
  const rivals = changes.flatMap((change) =>
    rivalsOf(directives, change).map((rival) => {
      if (!writerOf(rival.file)) throw refuse(change, rival);
      return rival;
    })
  );
  for (const [file, lines] of Map.groupBy(rivals, ({ file }) => file)) {
    texts.set(
      file,
      commentOut(await edited.read(file), lines.map(({ line }) => line)),
    );
  }
  if (!exists && !hasLines) texts.delete(OWN_FILE);
  return texts;
}

export async function fileSteps(
  { resources, writeFile }: PlanContext<Data>,
  { server: { files }, changes }: {
    server: Server;
    changes: readonly Change[];
  },
): Promise<Step[]> {
  const texts = await editedTexts(files, {
    changes,
    refuse: ({ name, field }, rival) =>
      new Problem(
        "conflict",
        resources.format("Refusal.elsewhere", name, placeOf(rival)),
        { field },
      ),
  });
  const isNew = (await files.expand(OWN_FILE)).length === 0;
  const steps: Step[] = [];
  for (const [path, after] of texts) {
    const writer = writerOf(path);
    const before = path === OWN_FILE && isNew
      ? undefined
      : await files.read(path);
    if (!writer) continue;
    steps.push(
      writeFile(writer.command, writer.params, {
        before,
        after,
        field: changes[0]?.field,
      }),
    );
  }
  return steps;
}
