// `ss` has no JSON, and prints each process's name as it is, though a process chooses that itself.

export interface Listener {
  readonly protocol: string;
  /** `*` is every address of both families. A socket bound to an interface ends in `%name`. */
  readonly address: string;
  readonly port: number;
  readonly uid: number;
  readonly processes: readonly {
    readonly name: string;
    readonly pid: number;
  }[];
}

/** Neither of these fits into the 15 bytes of a name, so a name cannot pass for one. */
const RECORD_START = /^(?=(?:tcp|udp) +(?:LISTEN|UNCONN) +\d+ +\d+ +\S+:\d)/m;
const PROCESS = /\("(.{0,15})",pid=(\d+),fd=\d+\),?/gsy;

export function parseListeners(output: string): Listener[] {
  return output.split(RECORD_START).flatMap((record) => {
    const head = /^(\w+) +\w+ +\d+ +\d+ +(\S+):(\d+) +\S+\s*(?:users:\()?/.exec(
      record,
    );
    if (!head) return [];
    const [{ length }, protocol = "", address = "", port] = head;
    const owners = [...record.slice(length).matchAll(PROCESS)];
    const rest = record.slice(
      length + owners.map(([all]) => all).join("").length,
    );
    return {
      protocol,
      address: address.replace(/^\[(.*)\]/, "$1"),
      port: Number(port),
      // Root's is left out.
      uid: Number(/(?:uid:(\d+) )?ino:\d/.exec(rest)?.[1] ?? 0),
      processes: owners.map(([, name = "", pid]) => ({
        name,
        pid: Number(pid),
      })),
    };
  });
}
