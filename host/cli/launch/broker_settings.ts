// Everything about starting the server that can be done before the broker runs, so that none of it
// stays in the process that remains root.
import { resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { openState } from "../../broker/database/state.ts";
import type { BrokerSettings } from "../../broker/settings.ts";
import { isWildcard } from "../../shared/basics/listener_url.ts";
import { isWithin } from "../../shared/basics/within.ts";
import {
  bundledPluginFolders,
  inProduct,
  registriesWith,
} from "../places/paths.ts";
import { hostOf } from "../settings/address.ts";
import type { Settings } from "../settings/serve_flags.ts";
import { build } from "./build.ts";
import {
  makeSelfSigned,
  needsSelfSigned,
  selfSignedFiles,
  usablePair,
} from "./certificate.ts";
import { defaultBundlesFolder } from "./default_bundles.ts";
import { frontAccount } from "./preflight.ts";

async function certificateFor(
  { listeners, certificate, state, publicUrl }: Settings,
): Promise<BrokerSettings["certificate"]> {
  if (!certificate && !listeners.some(({ tls }) => tls)) return undefined;
  if (!certificate && needsSelfSigned(state)) {
    // Opening the state makes its folder private, and fails if another server is using it.
    using _ = openState(state);
    await makeSelfSigned(state, [
      Deno.hostname(),
      "localhost",
      ...Deno.networkInterfaces().map(({ address }) => address),
      ...listeners.map(({ host }) => host).filter((host) => !isWildcard(host)),
      ...publicUrl ? [hostOf(publicUrl)] : [],
    ]);
  }
  const { cert, key } = certificate ?? selfSignedFiles(state);
  const files = { cert: resolve(cert), key: resolve(key) };
  await usablePair(files);
  return files;
}

/** Plugin folders are watched and copied whole, which the database must never be. */
function refuseStateAmongPlugins({ state, dev, registry }: Settings): void {
  const around = [...dev, ...registriesWith(registry)].find((folder) =>
    isWithin(state, folder)
  );
  if (around) {
    throw new Problem(
      "invalid",
      `--state may not be inside ${around}, which holds plugins`,
    );
  }
}

/** Checks the settings against this machine, and builds and makes whatever they call for. */
export async function brokerSettings(
  settings: Settings,
): Promise<BrokerSettings> {
  const { dev, frontUser, ...passed } = settings;
  refuseStateAmongPlugins(settings);
  return {
    ...passed,
    built: await build(),
    frontAccount: frontUser ? await frontAccount(frontUser) : undefined,
    certificate: await certificateFor(settings),
    defaultBundles: defaultBundlesFolder(),
    sources: {
      bundled: bundledPluginFolders(),
      dev,
      firstNames: JSON.parse(
        Deno.readTextFileSync(inProduct("plugins/first_names.json")),
      ),
      registries: registriesWith(settings.registry),
    },
  };
}
