// Which of a manifest's grants amount to root. These are warnings from experience, not a proof: a
// grant without one can still be dangerous.
import { basename } from "node:path";
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import {
  type Invocation,
  type Param,
  PLACEHOLDER,
  type Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import { isWithin } from "../../shared/basics/within.ts";
import type { Danger } from "../../shared/messages/statement.ts";
import { matchesWhole } from "../../shared/basics/pattern.ts";
import { canReach } from "./file_reach.ts";

export const oneOf = (names: string): RegExp =>
  new RegExp(`^(${names.trim().split(/\s+/).join("|")})[\\d.-]*$`);

/** Programs that run whatever they are told to. */
export const INTERPRETER = oneOf(`
  sh bash dash zsh ksh csh tcsh fish busybox python perl ruby php lua tclsh node nodejs deno bun java
  awk gawk mawk sed ed vi vim env xargs make gdb sudo su doas pkexec runuser setpriv nsenter unshare
  chroot nice nohup timeout flock setsid systemd-run at crontab ssh tar rsync git ld-linux.*`);
/** Programs that decide who is root, or what runs as root. */
const POWERFUL = oneOf(`
  user(add|mod|del) (add|del)user group(add|mod|del|mems) ch(g?passwd|age|sh) g?passwd newusers visudo
  apt apt-get dpkg dnf yum rpm snap pip docker podman lxc mount modprobe insmod setcap sysctl`);
/** The sockets of services that start whatever they are asked to, as root. */
export const ENGINE_SOCKET =
  /docker|podman|containerd|crio|buildkit|balena|lxd|incus|libvirt|snapd/;
export const SYSTEM_FOLDERS = [
  "/etc",
  "/usr",
  "/bin",
  "/sbin",
  "/lib",
  "/lib64",
  "/boot",
  "/root",
  "/home",
  "/dev",
  "/proc",
  "/sys",
  "/run",
  "/var/spool",
  "/var/lib/dpkg",
  "/var/lib/tickbird",
];
export const SECRET_PLACES = [
  "/etc/shadow",
  "/etc/shadow-",
  "/etc/gshadow",
  "/etc/ssh",
  "/etc/ssl/private",
  "/etc/letsencrypt",
  "/etc/krb5.keytab",
  "/root",
  "/home",
  "/proc",
  "/var/backups",
  "/var/log",
];
/** A pattern that takes one of these lets its value lead anywhere. */
const WILD_VALUES = ["/etc/shadow", "../../etc/x", "a/../x", "a b", "a;b"];

export const touches = (path: string, places: readonly string[]): boolean =>
  places.some((place) => isWithin(path, place) || isWithin(place, path));

export function invocationsOf(template: Template): Invocation[] {
  const { underRoot } = template;
  return !underRoot ? [template] : [
    template,
    Array.isArray(underRoot) ? { ...template, args: underRoot } : underRoot,
  ];
}

export function isFreeForm(param: Param): boolean {
  if (param.type === "path") return param.under === "/";
  return param.type === "text" &&
    WILD_VALUES.some((value) => matchesWhole(param.pattern, value));
}

/** The paths that a template's arguments name or can lead to. */
export function pathsOf(template: Template): string[] {
  const words = invocationsOf(template).flatMap(({ args }) => args.flat())
    .concat(
      Object.values(template.params).flatMap((param) =>
        param.type === "choice" ? param.choices : []
      ),
    );
  const written = words.flatMap((word) =>
    word.replaceAll("{root}", "").match(/(?<![\w}])\/[^\s{]*/g) ?? []
  );
  const reachable = Object.values(template.params).flatMap((param) =>
    param.type === "path" ? [param.under] : []
  );
  const paths = [...written, ...reachable].map((path) =>
    path.includes("..") ? "/" : path.replace(/\/(\.?\/)+/g, "/")
  );
  return paths.filter((path) => path !== "/dev/null");
}

/** Why a command that runs a program amounts to root, if it does. */
export function dangerOf(template: Template): Danger | undefined {
  const invocations = invocationsOf(template);
  const programs = invocations.map(({ program }) => basename(program));
  const words = invocations.flatMap(({ args }) => args.flat());
  if (isBuiltIn(template.program)) return "tickbird";
  if (
    programs.some((name) => INTERPRETER.test(name)) ||
    words.some((word) => /^-(exec|ok)(dir)?$/.test(word))
  ) return "interpreter";
  const inArguments = new Set(
    words.flatMap((word) =>
      [...word.matchAll(PLACEHOLDER)].map(([, name]) => name)
    ),
  );
  if (
    Object.entries(template.params).some(([name, param]) =>
      inArguments.has(name) && isFreeForm(param)
    )
  ) return "freeForm";
  if (pathsOf(template).some((path) => touches(path, SYSTEM_FOLDERS))) {
    return "systemFiles";
  }
  return programs.some((name) => POWERFUL.test(name)) ? "power" : undefined;
}

/** Whether a command's file, which the plugin can read at any time, may hold secrets. */
export function readsSecretFile(command: Template): boolean {
  const { file } = command;
  if (!file) return false;
  const isPrivate = (parseInt(file.mode, 8) & 0o004) === 0;
  return file.secret || isPrivate || canReach(command, SECRET_PLACES);
}

/** Whether a plugin can come by secrets, which with a network it could send away. */
export function seesSecrets(
  { permissions: { read, queries, commands } }: Manifest,
): boolean {
  return read.some((path) => isBuiltIn(path) || touches(path, SECRET_PLACES)) ||
    Object.values(queries).some(({ asRoot, runAs, program, request }) =>
      asRoot || runAs || request || isBuiltIn(program)
    ) ||
    Object.values(commands).some(readsSecretFile) ||
    Object.values(commands).some(({ params }) =>
      Object.values(params).some(({ type }) => type === "secret")
    );
}

/** Whether a query's program could itself reach the network, where the sandbox cannot. */
export function isOpenEnded({ program, params }: Template): boolean {
  return INTERPRETER.test(basename(program)) ||
    /^(curl|wget|nc|ncat|socat|dig|host|ping)$/.test(basename(program)) ||
    Object.values(params).some((param) =>
      param.type === "text" && isFreeForm(param)
    );
}
