// Which grants let a delegate become root. Unlike `danger.ts`, this trusts the plugin's fixed words,
// and asks only what the values that a delegate may choose can do. The broker keeps delegates from
// powerful users and groups, so parameters of those types lead nowhere. It is no proof either.
import { basename } from "node:path";
import {
  type Param,
  PLACEHOLDER,
  type Template,
} from "../../../plugins/sdk/manifest_command.ts";
import type { Escalation } from "../../shared/messages/statement.ts";
import {
  ENGINE_SOCKET,
  INTERPRETER,
  isFreeForm,
  oneOf,
  pathsOf,
  SECRET_PLACES,
  SYSTEM_FOLDERS,
  touches,
} from "./danger.ts";
import { canReach, ROOT_FILES, ROOT_OBEYS } from "./file_reach.ts";

const SHELL = oneOf("sh bash dash zsh ksh");
const WRAPPER = oneOf("env nice nohup timeout flock setsid systemd-run");
const WRITER = oneOf("tee dd cp mv install ln chmod chown chgrp setfacl");
const INSTALLER = oneOf("apt apt-get dpkg dnf yum rpm snap pip docker podman");
const LOADER = oneOf("mount modprobe insmod setcap sysctl");
const ACCOUNT_TOOL = oneOf(
  "user(add|mod) adduser groupmems chg?passwd g?passwd newusers",
);
const INSTALLING = /^(install|-i|--install|run|exec|create)$/;
const STARTING = /^(start|restart|reload-or-restart|(re)?enable|isolate|link)$/;
const ROOT_GROUP = /(^|[=,])(root|sudo|wheel|admin|docker|disk|shadow)(,|$)/;

/** This unit is a root shell that asks for no password. */
const ROOT_UNITS = ["debug-shell", "debug-shell.service"];

interface Input {
  readonly name: string;
  readonly param: Param;
}

/** A way to root, and the parameters that each open it. Without any, it is always open. */
type Way = [way: Escalation["way"], through: readonly Input[]];

/** The parameters in these texts whose values a delegate chooses, and that the broker does not guard. */
function inputsIn(texts: readonly string[], { params }: Template): Input[] {
  return texts.flatMap((text) => [...text.matchAll(PLACEHOLDER)])
    .flatMap(([, name = ""]) => {
      const param = params[name];
      const isOpen = param && !param.adminOnly &&
        ["text", "path", "unit"].includes(param.type);
      return isOpen ? [{ name, param }] : [];
    });
}

/** The program that does the work and its arguments, past any such as `env` that only start it. */
function unwrapped({ program, args }: Template): [string, ...string[]] {
  const words = [program, ...args.flat()];
  const start = words.findIndex((word) =>
    !WRAPPER.test(basename(word)) && !/^(-|\d|\w+=)/.test(word) &&
    !/\.lock$/.test(word)
  );
  const [tool = program, ...rest] = words.slice(Math.max(0, start));
  return [tool, ...rest];
}

function wayOf(template: Template, kind: "query" | "command"): Way | undefined {
  const { file, request, params, stdin = "" } = template;
  if (file) {
    // A file that is named after a user, such as a crontab, gives only that user's rights.
    const isUsersOwn = [...file.path.matchAll(PLACEHOLDER)].some((
      [, name = ""],
    ) => params[name]?.type === "user");
    return canReach(template, ROOT_FILES) && !isUsersOwn
      ? ["files", []]
      : undefined;
  }
  if (request) {
    const chosen = inputsIn([stdin], template);
    return ENGINE_SOCKET.test(request.socket) && chosen.length > 0
      ? ["software", chosen]
      : undefined;
  }
  const [tool, ...args] = unwrapped(template);
  const name = basename(tool);
  const inArguments = inputsIn(args, template);
  const onStdin = inputsIn([stdin], template);
  const free = (inputs: Input[]): Input[] =>
    inputs.filter(({ param }) => isFreeForm(param));
  const pathsInto = (places: readonly string[]): Input[] =>
    inArguments.filter(({ param }) =>
      param.type === "path" && touches(param.under, places)
    );
  const words = args.concat(
    Object.values(template.params).flatMap((param) =>
      param.type === "choice" && !param.adminOnly ? param.choices : []
    ),
  );
  const says = (pattern: RegExp): boolean =>
    words.some((word) => pattern.test(word));

  const scriptAt = args.findIndex((word) => /^-[a-z]*c$/.test(word)) + 1;
  const ways: Way[] = [["program", inputsIn([tool], template)]];
  if (SHELL.test(name) && scriptAt > 0) {
    // The words behind a script are its data, and not code.
    const script = args.slice(scriptAt, scriptAt + 1);
    ways.push(["program", free(inputsIn(script, template))]);
  } else if (INTERPRETER.test(name)) {
    const chosen = [...inArguments, ...onStdin];
    ways.push(["program", [...free(chosen), ...pathsInto(SYSTEM_FOLDERS)]]);
  }
  if (kind === "query") ways.push(["files", pathsInto(SECRET_PLACES)]);
  else if (name === "systemctl" && says(STARTING)) {
    ways.push(["units", inArguments]);
  } else if (WRITER.test(name)) {
    const isObeyed = pathsOf(template).some((path) =>
      touches(path, ROOT_OBEYS)
    );
    ways.push(["files", [
      ...free(inArguments),
      ...pathsInto(SYSTEM_FOLDERS),
      ...isObeyed ? free(onStdin) : [],
    ]]);
  } else if (INSTALLER.test(name) && says(INSTALLING)) {
    if (!says(/^--only-upgrade$/)) ways.push(["software", inArguments]);
  } else if (LOADER.test(name)) ways.push(["software", free(inArguments)]);
  else if (ACCOUNT_TOOL.test(name)) {
    if (says(ROOT_GROUP)) return ["accounts", []];
    const isGuarded = Object.values(template.params).some(({ type }) =>
      type === "user" || type === "group"
    );
    if (!isGuarded) ways.push(["accounts", [...inArguments, ...onStdin]]);
  }
  return ways.find(([, through]) => through.length > 0);
}

/** How a delegate who may run this program could come by root, if in any way that is known. */
export function escalationOf(
  template: Template & { item?: string; asViewer?: boolean },
  kind: "query" | "command",
): Omit<Escalation, "privilege"> | undefined {
  const { params, runAs = "", asRoot, asViewer, item } = template;
  const runsAsRoot = (kind === "command" || (asRoot && !asViewer)) &&
    (params[runAs]?.optional ?? true);
  const isUsable = Object.values(params).every(({ adminOnly, optional }) =>
    optional || !adminOnly
  );
  const [way, through = []] = runsAsRoot && isUsable && wayOf(template, kind) ||
    [];
  if (!way) return undefined;
  const limitCloses = through.length > 0 &&
    through.every(({ name }) => name === item);
  if (!limitCloses) return { way };
  return { way, items: way === "units" ? ROOT_UNITS : [] };
}
