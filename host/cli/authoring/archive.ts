// A plugin as one file: a gzipped tar archive of its folder. An archive is only ever unpacked into
// memory, so tar itself writes nothing that a stranger has named.
import { Buffer, isUtf8 } from "node:buffer";
import { dirname, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  type Files,
  MAX_BYTES,
  MAX_ENTRIES,
} from "../../broker/files/read_folder.ts";
import {
  MANIFEST_FILE,
  type PluginCopy,
  toPlugin,
} from "../../broker/plugin_store/discover.ts";
import { temporaryFolder } from "../places/temporary_folder.ts";

/** This leaves room for tar's headers and padding. */
const MAX_ARCHIVE_BYTES = 2 * MAX_BYTES;
const MAX_PATH_BYTES = 255;
const TOO_LARGE =
  `it is too large: a plugin may hold ${MAX_ENTRIES} files and ${
    MAX_BYTES / 1024 ** 2
  } MB`;

/** A line of `tar --list --verbose`: type, mode, owner, size, time and quoted name. */
const LISTED = /^(.)\S+ +\S+ +(\S+) .*?"((?:[^"\\]|\\.)*)"/;

interface Member {
  readonly path: string;
  readonly size: number;
  readonly isFolder: boolean;
}

async function readAtMost(stream: ReadableStream<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_ARCHIVE_BYTES) throw new Problem("tooLarge", TOO_LARGE);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function tar(
  args: string[],
  input: Uint8Array = new Uint8Array(),
): Promise<Buffer> {
  await using child = new Deno.Command("tar", {
    args: [...args, "--file=-"],
    // TAR_OPTIONS and the locale would change what it does and prints.
    clearEnv: true,
    env: { PATH: Deno.env.get("PATH") ?? "/usr/bin:/bin", LC_ALL: "C" },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const [output, complaint] = await Promise.all([
    readAtMost(child.stdout),
    readAtMost(child.stderr),
    // It stops reading at a fault, which it then reports.
    ReadableStream.from([input]).pipeTo(child.stdin).catch(() => {}),
  ]);
  if ((await child.status).success) return output;
  throw new Problem("invalid", `${complaint}`.split("\n")[0] || "tar failed");
}

function unzip(bytes: Uint8Array): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_ARCHIVE_BYTES });
  } catch (error) {
    throw error instanceof RangeError
      ? new Problem("tooLarge", TOO_LARGE)
      : new Problem(
        "invalid",
        "it is damaged, or is not a .tar.gz file such as tickbird plugin pack writes",
      );
  }
}

/** Undoes tar's quoting. A name that holds control characters, or is not UTF-8, has no result. */
function unquote(quoted: string): string | undefined {
  const bytes = Buffer.from(
    quoted.replace(
      /\\([0-7]{3}|.)/g,
      (_, code: string) =>
        code.length === 3
          ? String.fromCharCode(parseInt(code, 8))
          : /[a-z]/.test(code)
          ? "\0"
          : code,
    ),
    "latin1",
  );
  return isUtf8(bytes) && !/\p{Cc}/u.test(`${bytes}`) ? `${bytes}` : undefined;
}

function memberOf(line: string): Member {
  const [, type, size = "", quoted = ""] = LISTED.exec(line) ?? [];
  const refuse = (reason: string): never => {
    throw new Problem("invalid", `"${quoted.slice(0, 100)}" ${reason}`);
  };
  if (type === "l" || type === "h") {
    refuse("is a link, which a plugin may not hold");
  }
  if (type !== "-" && type !== "d") refuse("is neither a file nor a folder");
  const name = unquote(quoted) ??
    refuse("has a name that is not plain UTF-8 text");
  const parts = name.split("/").filter((part) => part && part !== ".");
  if (name.startsWith("/") || parts.includes("..")) {
    refuse("leads out of the plugin's folder");
  }
  const path = parts.join("/");
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) {
    refuse(`has a name of more than ${MAX_PATH_BYTES} bytes`);
  }
  const isFolder = type === "d";
  return { path, isFolder, size: isFolder ? 0 : Number(size) };
}

/** Every file of a tar archive that is not hidden, by path. */
async function filesIn(archive: Uint8Array): Promise<Files> {
  const listing = await tar(
    [
      "--list",
      "--verbose",
      "--numeric-owner",
      "--absolute-names",
      "--quoting-style=c",
    ],
    archive,
  );
  const members = `${listing}`.split("\n").filter(Boolean).map(memberOf);
  const total = members.reduce((sum, { size }) => sum + size, 0);
  // A sparse file can be far larger than the archive that holds it.
  if (total > MAX_ARCHIVE_BYTES) throw new Problem("tooLarge", TOO_LARGE);
  const contents = await tar(["--extract", "--to-stdout"], archive);
  if (contents.length !== total) {
    throw new Problem(
      "invalid",
      "its files do not have the sizes that it states",
    );
  }
  const files = new Map<string, Uint8Array<ArrayBuffer>>();
  let offset = 0;
  for (const { path, size, isFolder } of members) {
    const bytes = contents.subarray(offset, offset += size);
    if (isFolder || /(^|\/)(\.|$)/.test(path)) continue;
    if (files.has(path)) throw new Problem("invalid", `it holds ${path} twice`);
    files.set(path, new Uint8Array(bytes));
  }
  return files;
}

/** The same files, without the one folder that may hold them all. */
function withoutTopFolder(files: Files): Files {
  if (files.has(MANIFEST_FILE)) return files;
  const [top, ...others] = new Set(
    files.keys().map((path) => path.split("/")[0]),
  );
  if (others.length > 0 || !files.has(`${top}/${MANIFEST_FILE}`)) {
    throw new Problem(
      "invalid",
      `it is not one folder with a ${MANIFEST_FILE}`,
    );
  }
  if (files.has(`${top}`)) {
    throw new Problem("invalid", `${top} is both a file and a folder`);
  }
  return new Map(
    [...files].map(([path, bytes]) => [path.slice(`${top}/`.length), bytes]),
  );
}

function foldersOf(files: Files): Set<string> {
  const folders = new Set<string>();
  for (const path of files.keys()) {
    for (let up = dirname(path); up !== "."; up = dirname(up)) folders.add(up);
  }
  return folders;
}

/** Refuses files that could not be written as a folder, or that the server would not read from one. */
function requireFolder(files: Files): void {
  const folders = foldersOf(files);
  const bytes = files.values().reduce((sum, { length }) => sum + length, 0);
  if (files.size + folders.size > MAX_ENTRIES || bytes > MAX_BYTES) {
    throw new Problem("tooLarge", TOO_LARGE);
  }
  const [both] = folders.intersection(files);
  if (both) throw new Problem("invalid", `${both} is both a file and a folder`);
}

/** Makes a new folder of these files. Everyone may read them, and none is executable. */
export function writeFolder(folder: string, files: Files): void {
  for (const inner of ["", ...[...foldersOf(files)].sort()]) {
    Deno.mkdirSync(join(folder, inner), { mode: 0o755 });
  }
  for (const [path, bytes] of files) {
    Deno.writeFileSync(join(folder, path), bytes, {
      createNew: true,
      mode: 0o644,
    });
  }
}

/** The plugin in an archive. It throws the reason why there is none, without naming the archive. */
export async function unpack(
  source: ReadableStream<Uint8Array>,
): Promise<PluginCopy> {
  const files = withoutTopFolder(
    await filesIn(unzip(await readAtMost(source))),
  );
  requireFolder(files);
  return toPlugin("", files);
}

/** The same content always gives the same archive: it holds no owner, mode or time of the author's. */
export async function pack(
  { manifest: { name }, files }: PluginCopy,
): Promise<Uint8Array> {
  using scratch = temporaryFolder("pack");
  writeFolder(join(scratch.path, name), files);
  const archive = gzipSync(
    await tar([
      ...[
        "--create",
        "--format=gnu",
        "--sort=name",
        "--mtime=@0",
        "--mode=a=rX,u+w,a-s",
      ],
      ...["--owner=0", "--group=0", "--numeric-owner"],
      ...["--directory", scratch.path, name],
    ]),
  );
  // The author hears now of anything that would be refused on installing it.
  await unpack(ReadableStream.from([archive]));
  return archive;
}
