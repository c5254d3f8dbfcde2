import { join } from "node:path";
import { Problem } from "../../plugins/sdk/problem.ts";
import { runBroker } from "../broker/broker.ts";
import { isJournal, log } from "../broker/log.ts";
import { accountByUid } from "../broker/rights/name_service.ts";
import { keepLogFor } from "../broker/state/retention.ts";
import { openState } from "../broker/state/state.ts";
import { encodeFiles, readFolder } from "../registry/read_folder.ts";
import { hostOf } from "../wire/address.ts";
import type { Listener } from "../wire/broker_calls.ts";
import {
  type Certificate,
  readCertificate,
  selfSignedCertificate,
} from "./certificate.ts";
import { isWildcard, urlOf } from "./listen_address.ts";
import { announceLocalServer } from "./local_server.ts";
import { readDefaultBundles } from "./default_bundles.ts";
import { bundledPluginFolders, registriesWith } from "./paths.ts";
import { frontAccount, missingPrograms } from "./preflight.ts";
import { reportReady } from "./readiness.ts";
import { Stage } from "./stage.ts";
import { stopSignal } from "./stop_signal.ts";

export interface Settings {
  readonly listeners: readonly Listener[];
  readonly certificate?: { readonly cert: string; readonly key: string };
  readonly publicUrl?: string;
  readonly state: string;
  readonly registry?: string;
  readonly root?: string;
  readonly product?: string;
  /** Plugin folders that are trusted because the command line names them. */
  readonly dev: readonly string[];
  readonly keepLogDays?: number;
  readonly frontUser?: string;
  /** Whether `root` is the demo's practice machine. */
  readonly practice: boolean;
  readonly allowDispatcher: boolean;
}

async function certificateFor(
  settings: Settings,
): Promise<Certificate | undefined> {
  const { listeners, certificate, state, publicUrl } = settings;
  if (certificate) return readCertificate(certificate.cert, certificate.key);
  if (!listeners.some(({ tls }) => tls)) return undefined;
  return await selfSignedCertificate(state, [
    Deno.hostname(),
    "localhost",
    ...Deno.networkInterfaces().map(({ address }) => address),
    ...listeners.map(({ host }) => host).filter((host) => !isWildcard(host)),
    ...publicUrl ? [hostOf(publicUrl)] : [],
  ]);
}

/** Those folders are watched and copied whole, which the database must never be. */
function refuseStateAmongPlugins({ state, dev, registry }: Settings): void {
  const around = [...dev, ...registriesWith(registry)].find((folder) =>
    `${state}/`.startsWith(join(folder, "/"))
  );
  if (around) {
    throw new Problem(
      "invalid",
      `--state may not be inside ${around}, which holds plugins`,
    );
  }
}

/** Prepares everything that the broker needs, and runs it until it is told to stop. `built` holds the bundles. */
export async function launch(settings: Settings, built: string): Promise<void> {
  const signal = stopSignal();
  const { listeners, publicUrl, root, product, practice, allowDispatcher } =
    settings;
  refuseStateAmongPlugins(settings);
  const front = settings.frontUser
    ? await frontAccount(settings.frontUser)
    : undefined;
  using held = new DisposableStack();
  const state = held.use(openState(settings.state));
  if (settings.keepLogDays) {
    held.use(keepLogFor(state.database, settings.keepLogDays));
  }
  const certificate = await certificateFor(settings);
  const stage = held.use(await Stage.create(built, state.folder, { front }));

  const uid = Deno.uid() ?? 0;
  const starter = (await accountByUid(uid))?.name ?? `uid ${uid}`;
  const serverName = Deno.hostname();

  await runBroker({
    state,
    stage,
    starter,
    signal,
    sources: {
      bundled: bundledPluginFolders(),
      dev: settings.dev,
      registries: registriesWith(settings.registry),
    },
    boot: {
      listeners: [...listeners],
      tls: certificate,
      unprivileged: uid === 0 ? undefined : starter,
      assets: encodeFiles(readFolder(join(built, "assets"))),
      bundles: readDefaultBundles(),
      ...{ publicUrl, root, product, practice, allowDispatcher },
    },
    onListening(bound, { signIn, plugins }) {
      for (const { manifest } of plugins.all) {
        const missing = missingPrograms(manifest).join(", ");
        if (missing) {
          log(`parts of ${manifest.name} will not work without ${missing}`);
        }
      }
      const [first] = bound;
      if (!first) {
        throw new Problem("invalid", "There is no address to listen on");
      }
      const { localKey } = signIn;
      const reachedAt = publicUrl ?? urlOf(first, serverName);
      held.use(announceLocalServer(state.folder, {
        pid: Deno.pid,
        url: urlOf(first, first.host === "::" ? "::1" : "127.0.0.1"),
        publicUrl: reachedAt,
        fingerprint: first.tls ? certificate?.fingerprint : undefined,
        localKey,
        registry: settings.registry,
      }));
      const lines = [
        // People who may read the journal are not all administrators.
        ...isJournal("stdout")
          ? [`Sign in at ${reachedAt}, or get a link with: sudo tickbird link`]
          : [
            `Sign in as ${starter} with this link, which works once:`,
            `  ${reachedAt}link/${signIn.makeLink(localKey)}`,
          ],
        ...bound.map((listener) =>
          `Listening on ${urlOf(listener, serverName)}`
        ),
        certificate &&
        `Certificate fingerprint (SHA-256): ${certificate.fingerprint}`,
        root &&
        `${practice ? "Practice machine" : "Administering the tree"}: ${root}`,
        uid !== 0 && !root &&
        "Not running as root: you can look, but changes need sudo.",
      ];
      console.log("%s", lines.filter(Boolean).join("\n"));
      void reportReady();
    },
  });
}
