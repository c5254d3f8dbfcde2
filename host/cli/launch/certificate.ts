import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { lifeStageOf } from "../../shared/basics/certificate_life.ts";
import {
  type PairFiles,
  readPair,
  type TlsPair,
} from "../../shared/basics/tls_pair.ts";
import { tryHandshake } from "../../shared/basics/tls_trial.ts";
import { inProduct } from "../places/paths.ts";

/** Throws unless the server can serve these files. A running server checks new ones in the same two steps. */
export async function usablePair(files: PairFiles): Promise<TlsPair> {
  const pair = readPair(files);
  await tryHandshake(pair, files.key);
  return pair;
}

export function selfSignedFiles(stateFolder: string): PairFiles {
  return {
    cert: join(stateFolder, "certificate.pem"),
    key: join(stateFolder, "key.pem"),
  };
}

/** The self-signed certificate is kept until it nears its end, so that clients can pin it. */
export function needsSelfSigned(stateFolder: string): boolean {
  const files = selfSignedFiles(stateFolder);
  return !existsSync(files.cert) ||
    ["nearEnd", "expired"].includes(lifeStageOf(readPair(files).leaf));
}

/** Writes a new key and a self-signed certificate for these names into the state folder. */
export async function makeSelfSigned(
  stateFolder: string,
  names: readonly string[],
): Promise<void> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--quiet",
      `--config=${inProduct("deno.json")}`,
      inProduct("host/cli/launch/make_certificate.ts"),
      ...new Set(names),
    ],
  }).output();
  const [key, cert] = new TextDecoder().decode(stdout).split(
    /(?=-----BEGIN CERTIFICATE)/,
  );
  if (!success || !key || !cert) {
    throw new Problem(
      "failed",
      `Cannot make a certificate: ${new TextDecoder().decode(stderr)}`,
    );
  }
  const files = selfSignedFiles(stateFolder);
  // If this is cut short, the next start finds no certificate and makes both again.
  rmSync(files.cert, { force: true });
  rmSync(files.key, { force: true });
  Deno.writeTextFileSync(files.key, key, { mode: 0o600 });
  Deno.writeTextFileSync(files.cert, cert, { mode: 0o600 });
}
