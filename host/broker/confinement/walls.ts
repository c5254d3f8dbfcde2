// What the kernel puts behind Deno's permissions.
import { dirname } from "node:path";
import type { Place, Stage } from "./stage.ts";
import { capture } from "../programs/execute.ts";

export const WALLS = [
  "user",
  "privileges",
  "limits",
  "network",
  "files",
] as const;
export type Wall = typeof WALLS[number];

const LIMITS = [
  // The heap limit does not count ArrayBuffers; the data limit does.
  `--data=${2 * 1024 ** 3}`,
  `--fsize=${64 * 1024 ** 2}`,
  "--nofile=256",
  "--core=0",
];
const RUNTIME_NEEDS = [
  ...[
    "/lib",
    "/lib64",
    "/usr/lib",
    "/usr/lib64",
    "/etc/ld.so.cache",
    "/etc/localtime",
    "/usr/share/zoneinfo",
  ],
  ...[
    "/proc/self",
    "/sys/fs/cgroup",
    "/sys/devices/system/cpu",
    "/dev/urandom",
  ],
];
const RESOLVER_NEEDS = [
  "/etc/resolv.conf",
  "/etc/hosts",
  "/etc/host.conf",
  "/etc/nsswitch.conf",
  "/etc/gai.conf",
];

const NO_NETWORK = Deno.uid() === 0
  ? ["unshare", "--net"]
  : ["unshare", "--net", "--map-current-user"];

export interface Cell {
  readonly place: Place;
  /** What it must be able to read, beside the runtime. */
  readonly read: readonly string[];
  readonly needsNetwork: boolean;
}

export interface Enclosure {
  readonly up: readonly Wall[];
  /** Programs to go through while still root, and after that. */
  readonly before: readonly string[];
  readonly after: readonly string[];
}

function closing(
  stage: Stage,
  { place, read, needsNetwork }: Cell,
  program = stage.runtime.program,
): string[] {
  const rules = {
    read: [
      program,
      ...RUNTIME_NEEDS,
      ...needsNetwork ? RESOLVER_NEEDS : [],
      ...read,
    ],
    write: [place.cache, "/dev/null"],
  };
  return [
    program,
    "run",
    "--no-config",
    "--no-code-cache",
    "--allow-ffi",
    stage.landlockHelper,
    JSON.stringify(rules),
  ];
}

const works = (argv: string[]): Promise<boolean> =>
  capture({ argv }).then(({ exitCode }) => exitCode === 0, () => false);

/** Gives a function that puts up every wall that this machine allows. It tries each once. */
export function wallBuilder(stage: Stage): (cell: Cell) => Promise<Enclosure> {
  let possible: Promise<boolean[]> | undefined;
  const probe = (): Promise<boolean[]> => {
    const cache = `${stage.landlockHelper}.cache`;
    // The trial has not inherited the descriptor by which other users may have to reach the runtime.
    const trial = closing(stage, {
      place: { cache },
      read: [dirname(Deno.realPathSync("/bin/true"))],
      needsNetwork: false,
    }, Deno.execPath());
    return Promise.all([
      works([...NO_NETWORK, "true"]),
      works([
        "setpriv",
        "--no-new-privs",
        "env",
        `DENO_DIR=${cache}`,
        ...trial,
        "/bin/true",
      ]),
    ]);
  };
  return async (cell) => {
    const [canUnshare, canClose] = await (possible ??= probe());
    const isUp = {
      user: cell.place.id !== undefined,
      privileges: true,
      limits: true,
      network: canUnshare && !cell.needsNetwork,
      files: canClose,
    };
    return {
      up: WALLS.filter((wall) => isUp[wall]),
      before: isUp.network ? NO_NETWORK : [],
      after: ["prlimit", ...LIMITS, ...isUp.files ? closing(stage, cell) : []],
    };
  };
}
