import { constants } from "node:fs";
import {
  type FileHandle,
  open,
  readdir,
  readlink,
  realpath,
} from "node:fs/promises";
import { posix } from "node:path";
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem, type ProblemCode } from "../../../plugins/sdk/problem.ts";
import { isWithin } from "../../shared/basics/within.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { Target } from "../target/target.ts";

const MAX_FILE_BYTES = 32 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;
const CODE_OF: Readonly<Record<string, ProblemCode>> = {
  ENOENT: "notFound",
  ENOTDIR: "notFound",
  EACCES: "forbidden",
};

/**
 * Reads a whole file. `size` is only a first guess, because files in /proc report none and some
 * never end.
 */
async function base64Of(file: FileHandle, size: number): Promise<string> {
  let buffer = new ArrayBuffer(
    Math.min(Math.max(size, CHUNK_BYTES), MAX_FILE_BYTES) + 1,
  );
  try {
    for (let total = 0;;) {
      const { bytesRead } = await file.read(
        new Uint8Array(buffer),
        total,
        buffer.byteLength - total,
        null,
      );
      if (bytesRead === 0) return new Uint8Array(buffer, 0, total).toBase64();
      if ((total += bytesRead) > MAX_FILE_BYTES) {
        throw new Problem("tooLarge", "it is too large");
      }
      if (total === buffer.byteLength) buffer = buffer.transfer(2 * total);
    }
  } finally {
    // This frees the buffer at once. If that is left to the garbage collector, tens of MB pile up.
    buffer.transfer(0);
  }
}

/** Reads files on a plugin's behalf, within its manifest. */
export class FileAccess {
  readonly #manifest: Manifest;
  readonly #prefix: string;
  readonly #closed: readonly string[];

  constructor(
    manifest: Manifest,
    { target, closed }: { target: Target; closed: readonly string[] },
  ) {
    this.#closed = closed;
    this.#manifest = manifest;
    this.#prefix = target.prefix;
  }

  /** Where a path that the manifest allows is on this machine. */
  locate(path: string): string {
    this.#grantFor(path);
    return isBuiltIn(path) ? path : this.#prefix + path.replace(/\/$/, "");
  }

  /** The file's bytes, in base64. */
  read(path: string): Promise<string> {
    return this.#withOpened(path, async (file) => {
      const info = await file.stat();
      if (!info.isFile()) {
        throw new Problem("invalid", "it is not a plain file");
      }
      return base64Of(file, info.size);
    });
  }

  list(path: string): Promise<string[]> {
    return this.#withOpened(
      path,
      async ({ fd }) => (await readdir(`/proc/self/fd/${fd}`)).sort(),
    );
  }

  #grantFor(path: string): string {
    const { name, permissions } = this.#manifest;
    const isPlain = path === posix.normalize(path) && !path.includes("\0");
    const isInFolder = (allowed: string): boolean =>
      allowed.endsWith("/") && isWithin(path, allowed);
    const grant = isPlain &&
      (permissions.read.find((allowed) => allowed === path) ??
        permissions.read.find(isInFolder));
    if (!grant) {
      throw new Problem(
        "forbidden",
        `The manifest of ${name} does not list ${path}`,
      );
    }
    return grant;
  }

  async #withOpened<Result>(
    path: string,
    use: (file: FileHandle) => Promise<Result>,
  ): Promise<Result> {
    const grant = this.#grantFor(path);
    let file: FileHandle | undefined;
    try {
      // Without O_NONBLOCK, opening a FIFO would wait for ever.
      file = await open(
        this.#prefix + path,
        constants.O_RDONLY | constants.O_NONBLOCK,
      );
      // What was opened is checked, not the path, which a symlink could redirect in between.
      const opened = await readlink(`/proc/self/fd/${file.fd}`);
      const bound = grant.endsWith("/")
        ? await realpath(this.#prefix + grant)
        : "/";
      if (!isWithin(opened, bound) || !isWithin(opened, this.#prefix)) {
        throw new Problem(
          "forbidden",
          "a symbolic link leads out of what the manifest lists",
        );
      }
      if (this.#closed.some((folder) => isWithin(opened, folder))) {
        throw new Problem(
          "forbidden",
          "Tickbird's own files are closed to plugins",
        );
      }
      return await use(file);
    } catch (error) {
      const { code, message } = Problem.from(error);
      const errno = (error as { code?: string }).code ?? "";
      throw new Problem(
        CODE_OF[errno] ?? code,
        `Cannot read ${path}: ${message}`,
      );
    } finally {
      await file?.close();
    }
  }
}
