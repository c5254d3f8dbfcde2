// The stage holds the code that unprivileged processes run, where they can read it and nobody but
// the broker can change it.
import { closeSync, existsSync, openSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Account } from "../identities/name_service.ts";
import { entriesOf, type Files, hashOfFiles } from "../files/read_folder.ts";
import { FIRST_SPARE_ID, spareId } from "../identities/spare_id.ts";

const OTHERS_EXECUTE = 0o001;

/** Whom a process runs as, and the one folder that it can write. */
export interface Place {
  /** Its uid and gid; without root, undefined. */
  readonly id?: number;
  /** Its gid, where that differs. */
  readonly gid?: number;
  readonly cache: string;
}

/**
 * How to run Deno. If other users cannot reach its path, they run it through the open descriptor
 * `fd`.
 */
export interface Runtime {
  readonly program: string;
  readonly fd?: number;
}

export interface StagedPlugin {
  readonly folder: string;
  /** The module to import. */
  readonly entry: string;
  readonly place: Place;
}

/**
 * Where the build keeps a plugin's code as one script, if it has compiled exactly this code. Tests
 * do not count, because the packages leave them out.
 */
export function compiledPath(built: string, files: Files): string {
  const code = [...files].filter(([path]) => /(?<!_test)\.[jt]s$/.test(path));
  return join(built, `plugin-${hashOfFiles(new Map(code))}.js`);
}

function othersMayEnter(path: string): boolean {
  return ((Deno.statSync(path).mode ?? 0) & OTHERS_EXECUTE) !== 0;
}

function openRuntime(stateFolder: string): Runtime {
  let path = Deno.execPath();
  let reachable = true;
  for (let part = path; part !== "/"; part = dirname(part)) {
    reachable &&= othersMayEnter(part);
  }
  if (reachable || Deno.uid() !== 0) return { program: path };
  if (!othersMayEnter(path)) {
    // Deno was installed under a strict umask, so others need a copy. It goes into the state
    // folder, because /run is often mounted noexec.
    path = join(stateFolder, "runtime");
    Deno.copyFileSync(Deno.execPath(), path);
    Deno.chmodSync(path, 0o755);
  }
  return { program: "/proc/self/fd/3", fd: openSync(path, "r") };
}

/** Makes the folder, and removes the one that a killed server left. */
function makeStageFolder(stateFolder: string): string {
  const record = join(stateFolder, "stage");
  if (entriesOf(stateFolder).some(({ name }) => name === "stage")) {
    const leftover = Deno.readLinkSync(record);
    const ours = existsSync(leftover) &&
      Deno.lstatSync(leftover).uid === Deno.uid();
    if (ours) Deno.removeSync(leftover, { recursive: true });
    Deno.removeSync(record);
  }
  // The stage is not in /tmp, because systems clean that while servers are running.
  const dir = Deno.uid() === 0
    ? Deno.env.get("RUNTIME_DIRECTORY") ?? "/run"
    : stateFolder;
  const folder = Deno.makeTempDirSync({ dir, prefix: "tickbird-" });
  Deno.chmodSync(folder, 0o711);
  Deno.symlinkSync(folder, record);
  return folder;
}

function put(path: string, bytes: Uint8Array): string {
  Deno.writeFileSync(path, bytes, { mode: 0o644 });
  return path;
}

export class Stage implements Disposable {
  readonly runtime: Runtime;
  readonly front: string;
  readonly sandbox: string;
  readonly pamHelper: string;
  readonly passkeyChecker: string;
  readonly landlockHelper: string;
  readonly importMap: string;
  frontPlace: Place = { cache: "" };
  readonly folder: string;
  readonly #built: string;
  /** The first spare id is kept for the practice machine. */
  #lastId = Promise.resolve(FIRST_SPARE_ID);
  /**
   * This id is found when the server starts, so that the first visitor does not wait for the look-
   * up.
   */
  #firstPluginId?: number;
  readonly #names = new Set<string>();
  readonly #ids = new Map<string, Promise<number>>();

  private constructor(built: string, stateFolder: string) {
    this.#built = built;
    this.folder = makeStageFolder(stateFolder);
    this.runtime = openRuntime(stateFolder);
    const copy = (name: string): string =>
      put(join(this.folder, name), Deno.readFileSync(join(built, name)));
    this.front = copy("front.js");
    this.sandbox = copy("sandbox.js");
    this.pamHelper = copy("pam_helper.js");
    this.passkeyChecker = copy("passkeys.js");
    this.landlockHelper = copy("landlock_helper.js");
    const imports = JSON.stringify({
      imports: { "@tickbird/sdk": "./sandbox.js" },
    });
    this.importMap = put(
      join(this.folder, "imports.json"),
      new TextEncoder().encode(imports),
    );
  }

  /** Without an account, the front gets a spare id, as plugins do. */
  static async create(
    built: string,
    stateFolder: string,
    { front }: { front?: Account } = {},
  ): Promise<Stage> {
    const stage = new Stage(built, stateFolder);
    stage.frontPlace = await stage.#newPlace("");
    if (Deno.uid() === 0) stage.#firstPluginId = await stage.#nextId();
    if (front) {
      const { cache } = stage.frontPlace;
      Deno.chownSync(cache, front.uid, front.gid);
      stage.frontPlace = { id: front.uid, gid: front.gid, cache };
    }
    return stage;
  }

  /** Writes the copy of a plugin that will run, readable by that plugin's user alone. */
  async add(
    plugin: { manifest: { name: string }; files: Files },
  ): Promise<StagedPlugin> {
    const place = await this.#newPlace(plugin.manifest.name);
    const folder = Deno.makeTempDirSync({
      dir: this.folder,
      prefix: `${plugin.manifest.name}-`,
    });
    const compiled = compiledPath(this.#built, plugin.files);
    const isCompiled = existsSync(compiled);
    const entry = isCompiled ? "mod.js" : "mod.ts";
    const files = isCompiled
      ? new Map([[entry, Deno.readFileSync(compiled)]])
      : plugin.files;
    for (const inner of new Set(files.keys().map(dirname))) {
      Deno.mkdirSync(join(folder, inner), { recursive: true });
      for (let part = inner; part !== "."; part = dirname(part)) {
        Deno.chmodSync(join(folder, part), 0o755);
      }
    }
    for (const [path, bytes] of files) put(`${folder}/${path}`, bytes);
    if (place.id !== undefined) Deno.chownSync(folder, 0, place.id);
    Deno.chmodSync(folder, 0o750);
    return { folder, entry: join(folder, entry), place };
  }

  /** A place for the passkey checker. No plugin can have this owner's name. */
  placeForPasskeys(): Promise<Place> {
    return this.#newPlace("passkey checker");
  }

  /** The runtime by way of a link, whose name `ps` and `top` then show in place of "deno". */
  runtimeNamed(name: string): Runtime {
    const program = join(this.folder, name);
    if (!this.#names.has(name)) Deno.symlinkSync(this.runtime.program, program);
    this.#names.add(name);
    return { ...this.runtime, program };
  }

  remove({ folder, place }: StagedPlugin): void {
    for (const path of [folder, place.cache]) {
      Deno.removeSync(path, { recursive: true });
    }
  }

  [Symbol.dispose](): void {
    if (this.runtime.fd !== undefined) closeSync(this.runtime.fd);
    Deno.removeSync(this.folder, { recursive: true });
  }

  #nextId(): Promise<number> {
    const found = this.#firstPluginId;
    this.#firstPluginId = undefined;
    if (found !== undefined) return Promise.resolve(found);
    return this.#lastId = this.#lastId.then((last) => spareId(last + 1));
  }

  /** Each process gets ids of its own: a shared `nobody` could be traced by any other service. */
  async #newPlace(owner: string): Promise<Place> {
    const cache = Deno.makeTempDirSync({ dir: this.folder, prefix: "cache-" });
    if (Deno.uid() !== 0) return { cache };
    const id = await this.#ids.getOrInsertComputed(
      owner,
      () => this.#nextId(),
    );
    Deno.chownSync(cache, id, id);
    return { id, cache };
  }
}
