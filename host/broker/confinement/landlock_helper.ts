// Closes the file system with Landlock, and then becomes the program in its arguments. The first
// argument is JSON: `{read: [...], write: [...]}`. It is a process of its own because Landlock binds
// only the thread that asks for it, and what that thread then executes.
import { addressOf, cString, replaceProcess } from "../os/c_calls.ts";

const SYSCALL = { createRuleset: 444n, addRule: 445n, restrictSelf: 446n };
const O_PATH = 0o10000000;
const PATH_BENEATH = 1n;
const ACCESS = {
  execute: 1n,
  writeFile: 2n,
  readFile: 4n,
  readFolder: 8n,
  truncate: 1n << 14n,
};
const FILE_ACCESS = ACCESS.execute | ACCESS.writeFile | ACCESS.readFile |
  ACCESS.truncate;
/** How many kinds of access each version of Landlock knows. */
const KINDS_BY_VERSION = [0, 13, 14, 15, 15, 16];
const SCOPED_SINCE = 6;
const SCOPE_ABSTRACT_UNIX_SOCKET = 1n;
const SCOPE_SIGNAL = 2n;
/** The process can neither connect to an abstract socket outside its walls nor signal a process there. */
const SCOPES = SCOPE_ABSTRACT_UNIX_SOCKET | SCOPE_SIGNAL;
const GIVE_VERSION = 1n;

const libc = Deno.dlopen("libc.so.6", {
  syscall: { parameters: ["i64", "u64", "u64", "u64", "u64"], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
}).symbols;

function must(result: number, what: string): number {
  if (result < 0) throw new Error(`Landlock: cannot ${what}`);
  return result;
}

const [rules = "", ...argv] = Deno.args;
const { read, write }: { read: string[]; write: string[] } = JSON.parse(rules);
const version = must(
  libc.syscall(SYSCALL.createRuleset, 0n, 0n, GIVE_VERSION, 0n),
  "be used on this kernel",
);
const everything = (1n <<
  BigInt(
    KINDS_BY_VERSION[Math.min(version, KINDS_BY_VERSION.length - 1)] ?? 0,
  )) - 1n;
const handled = new BigUint64Array(
  version >= SCOPED_SINCE ? [everything, 0n, SCOPES] : [everything],
);
const ruleset = BigInt(
  must(
    libc.syscall(
      SYSCALL.createRuleset,
      addressOf(handled),
      BigInt(handled.byteLength),
      0n,
      0n,
    ),
    "start",
  ),
);

function allow(path: string, access: bigint): void {
  const fd = libc.open(cString(path), O_PATH);
  // Not every machine has every path.
  if (fd < 0) return;
  const add = (wanted: bigint): number => {
    const rule = new BigUint64Array([wanted & everything, BigInt(fd)]);
    return libc.syscall(
      SYSCALL.addRule,
      ruleset,
      PATH_BENEATH,
      addressOf(rule),
      0n,
    );
  };
  // A file takes only the kinds of access that are not about folders.
  if (add(access) < 0) must(add(access & FILE_ACCESS), `allow ${path}`);
  libc.close(fd);
}

for (const path of read) {
  allow(path, ACCESS.execute | ACCESS.readFile | ACCESS.readFolder);
}
for (const path of write) allow(path, everything & ~ACCESS.execute);
must(
  libc.syscall(SYSCALL.restrictSelf, ruleset, 0n, 0n, 0n),
  "close the file system",
);
libc.close(Number(ruleset));

replaceProcess(argv);
