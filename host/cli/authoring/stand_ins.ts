// Lets a test answer in place of a plugin's programs and sockets. The server knows nothing of this:
// it runs a copy of the plugin whose manifest names small scripts and sockets that call the test.
import { dirname, join } from "node:path";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import type { Template } from "../../../plugins/sdk/manifest_command.ts";
import { readFolder } from "../../broker/files/read_folder.ts";
import { own } from "../../shared/basics/own.ts";
import {
  type Answer,
  type Asked,
  type Respond,
  StandInServer,
} from "./stand_in_server.ts";

/** One use of a stand-in. */
export interface StandInCall extends Asked {
  readonly kind: keyof StandIns;
  /** The query's or command's name in the manifest. */
  readonly name: string;
}

/** An answer, or a function that gives one. A string is the output of a success. */
export type StandIn =
  | string
  | Answer
  | ((
    call: StandInCall,
  ) => string | Answer | void | Promise<string | Answer | void>);

/** Stand-ins by their names in the manifest. A checker goes by the name of its file's command. */
export interface StandIns {
  readonly queries?: Readonly<Record<string, StandIn>>;
  readonly commands?: Readonly<Record<string, StandIn>>;
  readonly checkers?: Readonly<Record<string, StandIn>>;
}

/** The copy of a plugin that uses stand-ins. */
export interface Understudy {
  readonly folder: string;
  readonly calls: readonly StandInCall[];
  /** Puts the real programs and sockets back into text that names their stand-ins. */
  unmask(text: string): string;
}

/** A query or command as its author wrote it, before any defaults. */
type Written = { -readonly [Key in keyof Template]?: Template[Key] };

const withoutRoot = (args: Template["args"] = []): Template["args"] =>
  args.map((group) =>
    typeof group === "string"
      ? group.replaceAll("{root}", "")
      : group.map((word) => word.replaceAll("{root}", ""))
  );

/** Changes a query or command to use a stand-in, and gives the program that it then does without. */
function redirect(
  written: Written | undefined,
  { kind, name, server, respond }: Pick<StandInCall, "kind" | "name"> & {
    server: StandInServer;
    respond: Respond;
  },
): string | undefined {
  const refuse = (reason: string): never => {
    throw new Error(`Cannot stand in for ${kind}.${name}: ${reason}`);
  };
  if (!written) return refuse("the manifest has nothing of that name");
  const { file, request, program = "", args, stdin } = written;
  if (kind === "checkers") {
    if (!file?.check) return refuse("that command has no file with a checker");
    const { check } = file;
    const isOfCandidate = check.args?.flat().join().includes("{candidate}");
    // A checker runs on a scratch tree only if it names the candidate or the tree.
    file.check = {
      program: server.script(check.program, respond, { takesFile: true }),
      args: [
        isOfCandidate ? "{candidate}" : `{root}${file.path}`,
        ...withoutRoot(check.args),
      ],
    };
    return check.program;
  }
  if (file) refuse("its file is written in the scratch tree");
  if (request) {
    request.socket = server.socket(request.socket, respond);
    written.underRoot = [];
    return undefined;
  }
  if (!program.startsWith("/")) refuse(`${program} is part of Tickbird`);
  written.underRoot = {
    program: server.script(program, respond, { takesFile: false }),
    args: withoutRoot(args),
    stdin,
  };
  return program;
}

/** Copies the plugin into `scratch`. Disposing of `held` throws if a stand-in has thrown. */
export function withStandIns(
  plugin: string,
  { standIns, scratch, held }: {
    standIns: StandIns;
    scratch: string;
    held: AsyncDisposableStack;
  },
): Understudy {
  const folder = join(scratch, "plugin");
  for (const [path, bytes] of readFolder(plugin)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    Deno.writeFileSync(join(folder, path), bytes);
  }
  const manifestFile = join(folder, "plugin.json");
  const manifest = JSON.parse(Deno.readTextFileSync(manifestFile));
  Manifest.parse(manifest);

  const server = held.use(new StandInServer(scratch));
  const calls: StandInCall[] = [];
  for (const kind of ["queries", "commands", "checkers"] as const) {
    const declared = manifest.permissions
      ?.[kind === "queries" ? kind : "commands"] ?? {};
    for (const [name, standIn] of Object.entries(standIns[kind] ?? {})) {
      const respond: Respond = async (asked) => {
        const call = { kind, name, ...asked };
        calls.push(call);
        const answer = typeof standIn === "function"
          ? await standIn(call)
          : standIn;
        return typeof answer === "string" ? { stdout: answer } : answer ?? {};
      };
      const written = own<Written>(declared, name);
      const program = redirect(written, { kind, name, server, respond });
      if (program) delete manifest.programs?.[program];
    }
  }
  Deno.writeTextFileSync(manifestFile, JSON.stringify(manifest));
  return { folder, calls, unmask: (text) => server.unmask(text) };
}
