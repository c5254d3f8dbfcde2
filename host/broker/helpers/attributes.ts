// Extended attributes, in which Linux also keeps ACLs, capabilities and SELinux labels.
import { cString } from "../os/c_calls.ts";

/** The kernel's limit for one value, and for the list of names. */
const MAX_BYTES = 65_536n;
export const ACL = "system.posix_acl_access";
/** These are hashes of the content, which the kernel works out anew. */
const OF_CONTENT = ["security.ima", "security.evm"];

const libc = Deno.dlopen("libc.so.6", {
  listxattr: { parameters: ["buffer", "buffer", "usize"], result: "isize" },
  getxattr: {
    parameters: ["buffer", "buffer", "buffer", "usize"],
    result: "isize",
  },
  setxattr: {
    parameters: ["buffer", "buffer", "buffer", "usize", "i32"],
    result: "i32",
  },
  removexattr: { parameters: ["buffer", "buffer"], result: "i32" },
}).symbols;

/** Each value in base64, by name. A file system that has no attributes gives none. */
export function attributesOf(path: string): Record<string, string> {
  const buffer = new Uint8Array(Number(MAX_BYTES));
  const filled = (length: bigint): Uint8Array =>
    buffer.slice(0, Math.max(0, Number(length)));
  const names = new TextDecoder().decode(
    filled(libc.listxattr(cString(path), buffer, MAX_BYTES)),
  );
  return Object.fromEntries(
    names.split("\0").filter((name) => name && !OF_CONTENT.includes(name)).map((
      name,
    ) => [
      name,
      filled(libc.getxattr(cString(path), cString(name), buffer, MAX_BYTES))
        .toBase64(),
    ]),
  );
}

/** Gives a file exactly these attributes, or throws. */
export function setAttributes(
  path: string,
  wanted: Readonly<Record<string, string>>,
): void {
  const present = attributesOf(path);
  // A new file inherits its folder's default ACL, which the old one may not have had.
  if (ACL in present && !(ACL in wanted)) {
    libc.removexattr(cString(path), cString(ACL));
  }
  for (const [name, data] of Object.entries(wanted)) {
    if (present[name] === data) continue;
    const value = Uint8Array.fromBase64(data);
    if (
      libc.setxattr(
        cString(path),
        cString(name),
        value,
        BigInt(value.length),
        0,
      ) < 0
    ) {
      throw Object.assign(new Error(`its attribute ${name} cannot be kept`), {
        code: "EPERM",
      });
    }
  }
}
