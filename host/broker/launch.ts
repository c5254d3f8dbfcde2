import { join } from "node:path";
import { Announcement } from "./announcement.ts";
import { runBroker } from "./broker.ts";
import {
  certificateBuiltIns,
  ServedCertificate,
} from "./children/served_certificate.ts";
import { Stage } from "./confinement/stage.ts";
import { keepLogFor } from "./database/retention.ts";
import { openState } from "./database/state.ts";
import { encodeFiles, readFolder } from "./files/read_folder.ts";
import { accountByUid } from "./identities/name_service.ts";
import { journalFor } from "./os/journal.ts";
import { log } from "./os/log.ts";
import { stopSignal } from "./os/stop_signal.ts";
import { missingPrograms } from "./plugin_store/missing_programs.ts";
import type { BrokerSettings } from "./settings.ts";
import { MACHINE, treeAt } from "./target/target.ts";

/** Opens the state and the stage, and runs the broker until it is told to stop. */
export async function launch(settings: BrokerSettings): Promise<void> {
  let announcement: Announcement | undefined;
  const certificate = settings.certificate &&
    new ServedCertificate(settings.certificate);
  const signal = stopSignal(async () => {
    await certificate?.check();
    announcement?.reloaded();
  });
  const { built, keepLogDays, sources } = settings;
  const { publicUrl, root, product, practice, allowDispatcher } = settings;
  using held = new DisposableStack();
  const state = held.use(openState(settings.state));
  if (keepLogDays) {
    const journal = journalFor({ isThisMachine: root === undefined });
    held.use(keepLogFor(state.database, keepLogDays, journal));
  }
  const stage = held.use(
    await Stage.create(built, state.folder, { front: settings.frontAccount }),
  );
  const uid = Deno.uid() ?? 0;
  const starter = (await accountByUid(uid))?.name ?? `uid ${uid}`;

  await runBroker({
    ...{ state, stage, built, starter, signal, sources, allowDispatcher },
    ...{ settings, certificate },
    moreBuiltIns: [certificateBuiltIns(certificate, settings.state)],
    onCertificateChecked: () => announcement?.update(),
    adminGroups: settings.adminGroups,
    target: root === undefined ? MACHINE : treeAt(root),
    boot: {
      listeners: [...settings.listeners],
      unprivileged: uid === 0 ? undefined : starter,
      assets: encodeFiles(readFolder(join(built, "assets"))),
      bundles: encodeFiles(readFolder(settings.defaultBundles)),
      ...{ publicUrl, root, product, practice, allowDispatcher },
    },
    onListening(listeners, { signIn, plugins }) {
      if (announcement) return announcement.update(listeners);
      for (const { manifest } of plugins.all) {
        const missing = missingPrograms(manifest).join(", ");
        if (missing) {
          log(`parts of ${manifest.name} will not work without ${missing}`);
        }
      }
      announcement = held.use(
        new Announcement(settings, { listeners, signIn, starter, certificate }),
      );
    },
  });
}
