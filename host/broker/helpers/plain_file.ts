// Reads and replaces one file, by way of its opened folder, so that no link can lead elsewhere.
import * as fs from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import process from "node:process";
import { isWithin } from "../../shared/basics/within.ts";
import { walk } from "../files/links.ts";
import { newSecret } from "../os/secret.ts";
import { ACL, attributesOf, setAttributes } from "./attributes.ts";
import {
  EXIT,
  type Found,
  MAX_FILE_BYTES,
  type Metadata,
  type Place,
  type WriteJob,
} from "./jobs.ts";

const {
  O_RDONLY,
  O_WRONLY,
  O_CREAT,
  O_EXCL,
  O_DIRECTORY,
  O_NOFOLLOW,
  O_NONBLOCK,
} = fs.constants;
/** Opens a folder only to name what is in it, which needs no permission to list it. */
const O_PATH = 0o10000000;
const PERMISSION_BITS = 0o7777;
const SET_ID_BITS = 0o6000;
const OTHERS_READ = 0o004;
const OTHERS_ENTER = 0o001;
const NEW_FOLDER_MODE = 0o755;
const PRIVATE_FOLDER_MODE = 0o700;
/** Why a file cannot be replaced by renaming: it is a mount point, or its folder or owner is not ours. */
const ONLY_IN_PLACE = ["EBUSY", "EACCES", "EPERM", "EROFS"];

export class Refusal extends Error {
  constructor(readonly exitCode: number, sentence: string) {
    super(sentence);
  }
}

const codeOf = (error: unknown): string =>
  (error as { code?: string }).code ?? "";
const pathOf = (fd: number): string => `/proc/self/fd/${fd}`;

function unlessMissing<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
  }
}

function closing<Result>(fd: number, use: (fd: number) => Result): Result {
  try {
    return use(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Descriptors of folders stay open until the helper exits. */
export class PlainFile {
  readonly #place: Place;
  /** The folders from the file system's root down to the file's own, and those of them that are open. */
  readonly #names: readonly string[];
  readonly #opened: number[] = [fs.openSync("/", O_PATH)];

  private constructor(place: Place, folder: string) {
    this.#place = place;
    this.#names = folder.split("/").filter(Boolean);
    this.#descend();
  }

  static async at(place: Place): Promise<PlainFile> {
    const { prefix, path, fixed } = place;
    // The system's own links, such as /lib to /usr/lib, are followed in the manifest's part of the path.
    const { real, hasPlantedLink } = await walk(prefix + fixed);
    if (!real || hasPlantedLink || !isWithin(real, prefix)) {
      throw PlainFile.#linked(place);
    }
    const folder = join(real, relative(fixed, dirname(path)));
    for (const closed of place.closed) {
      const { real: own = closed } = await walk(closed).catch(() => ({
        real: closed,
      }));
      if (isWithin(join(folder, basename(path)), own)) {
        throw new Refusal(
          EXIT.forbidden,
          "Tickbird's own files are closed to plugins",
        );
      }
    }
    return new PlainFile(place, folder);
  }

  static #linked({ path }: Place): Refusal {
    return new Refusal(
      EXIT.forbidden,
      `${path} is a symbolic link, or is reached through one`,
    );
  }

  read(): Found {
    const missingFolders = this.#names.length + 1 - this.#opened.length;
    const isReachable = this.#opened.every((fd) =>
      (fs.fstatSync(fd).mode & OTHERS_ENTER) !== 0
    );
    const fd = missingFolders > 0 ? undefined : this.#open(O_RDONLY);
    if (fd === undefined) {
      return { content: null, isPublic: isReachable, missingFolders };
    }
    return closing(fd, () => {
      const { mode, uid, gid, size } = fs.fstatSync(fd);
      if (size > MAX_FILE_BYTES) {
        throw new Error(`it is larger than ${MAX_FILE_BYTES} bytes`);
      }
      const attributes = attributesOf(pathOf(fd));
      return {
        content: fs.readFileSync(fd).toString("base64"),
        metadata: { mode: mode & PERMISSION_BITS, uid, gid, attributes },
        // An ACL can shut out users whom the mode lets in.
        isPublic: isReachable && (mode & OTHERS_READ) !== 0 &&
          !(ACL in attributes),
        missingFolders,
      };
    });
  }

  /** `confirm` is called at the last moment before the change shows, and throws to prevent it. */
  write(
    content: Uint8Array,
    { metadata, confirm }: { metadata: WriteJob["metadata"]; confirm(): void },
  ): void {
    this.#descend(
      (metadata.mode & OTHERS_READ) === 0 && this.#place.ids
        ? PRIVATE_FOLDER_MODE
        : NEW_FOLDER_MODE,
    );
    const present = unlessMissing(() => fs.lstatSync(this.#entry()));
    // Renaming would part the file from its other hard links.
    if (present && present.nlink > 1) return this.#overwrite(content, confirm);
    const draft = this.#entry(`.tickbird-${newSecret(8)}`);
    try {
      closing(fs.openSync(draft, O_WRONLY | O_CREAT | O_EXCL, 0o600), (fd) => {
        fs.writeFileSync(fd, content);
        // A user who has removed another's file cannot give the new one away, and so owns it.
        const isOwn = !present && this.#place.ids && "uid" in metadata &&
          metadata.uid !== this.#place.ids.uid;
        this.#dress(
          fd,
          isOwn ? { mode: metadata.mode & ~SET_ID_BITS } : metadata,
        );
        fs.fsyncSync(fd);
      });
      confirm();
      fs.renameSync(draft, this.#entry());
    } catch (error) {
      unlessMissing(() => fs.lstatSync(draft) && fs.unlinkSync(draft));
      if (!present || !ONLY_IN_PLACE.includes(codeOf(error))) throw error;
      return this.#overwrite(content, confirm);
    }
    this.#syncFolder();
  }

  remove(folders: number): void {
    fs.unlinkSync(this.#entry());
    this.#syncFolder();
    this.removeFolders(folders);
  }

  /** Removes so many of the folders above the file, as far as they are empty. */
  removeFolders(count: number): void {
    for (
      let depth = this.#names.length - 1;
      depth >= this.#names.length - count;
      depth--
    ) {
      try {
        fs.rmdirSync(
          `${pathOf(this.#opened[depth] ?? -1)}/${this.#names[depth]}`,
        );
      } catch {
        return;
      }
    }
  }

  /** Opens the folders that exist. With a mode, it makes the others. */
  #descend(mode?: number): void {
    for (const name of this.#names.slice(this.#opened.length - 1)) {
      const folder = this.#entry(name);
      if (!unlessMissing(() => fs.lstatSync(folder))) {
        if (mode === undefined) return;
        process.umask(0o022);
        fs.mkdirSync(folder, mode);
        this.#syncFolder();
      }
      const fd = fs.openSync(folder, O_PATH | O_NOFOLLOW);
      if (fs.fstatSync(fd).isSymbolicLink()) {
        throw PlainFile.#linked(this.#place);
      }
      this.#opened.push(fd);
    }
  }

  #entry(name = basename(this.#place.path)): string {
    return `${pathOf(this.#opened.at(-1) ?? -1)}/${name}`;
  }

  #open(access: number): number | undefined {
    try {
      // Without O_NONBLOCK, opening a FIFO would wait for ever.
      const fd = unlessMissing(() =>
        fs.openSync(this.#entry(), access | O_NOFOLLOW | O_NONBLOCK)
      );
      if (fd !== undefined && !fs.fstatSync(fd).isFile()) {
        throw new Error("it is not a plain file");
      }
      return fd;
    } catch (error) {
      if (unlessMissing(() => fs.lstatSync(this.#entry()))?.isSymbolicLink()) {
        throw PlainFile.#linked(this.#place);
      }
      throw error;
    }
  }

  /** The owner comes first, because changing it clears the set-id bits and file capabilities. */
  #dress(fd: number, metadata: Metadata | Pick<Metadata, "mode">): void {
    if ("uid" in metadata) {
      const { uid, gid } = fs.fstatSync(fd);
      if (uid !== metadata.uid || gid !== metadata.gid) {
        fs.fchownSync(fd, metadata.uid, metadata.gid);
      }
      setAttributes(pathOf(fd), metadata.attributes);
    }
    fs.fchmodSync(fd, metadata.mode);
  }

  /** This is not atomic. If it fails half-way, as on a full disk, the old content is put back. */
  #overwrite(content: Uint8Array, confirm: () => void): void {
    const old = Uint8Array.fromBase64(this.read().content ?? "");
    closing(this.#open(O_WRONLY) ?? -1, (fd) => {
      const fill = (bytes: Uint8Array): void => {
        for (let at = 0; at < bytes.length;) {
          at += fs.writeSync(fd, bytes, at, bytes.length - at, at);
        }
        fs.ftruncateSync(fd, bytes.length);
        fs.fsyncSync(fd);
      };
      confirm();
      try {
        fill(content);
      } catch (error) {
        fill(old);
        throw error;
      }
    });
  }

  #syncFolder(): void {
    try {
      closing(
        fs.openSync(this.#entry("."), O_RDONLY | O_DIRECTORY),
        fs.fsyncSync,
      );
    } catch {
      // A folder that may be written but not listed cannot be opened for this.
    }
  }
}
