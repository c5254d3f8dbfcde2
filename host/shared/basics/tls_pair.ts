// Reads a certificate and its key from PEM files, and says in plain words what is wrong with them.
import { createPrivateKey, type KeyObject, X509Certificate } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { Problem } from "../../../plugins/sdk/problem.ts";

const MAX_FILE_BYTES = 1024 * 1024;
const BLOCK =
  /-----BEGIN ([A-Z0-9 ]+)-----((?:(?!-----)[^])*)-----END \1-----/g;
const KEY_LABEL = /^(RSA |EC |DSA |ENCRYPTED )?PRIVATE KEY$/;
/** Every certificate, key and PKCS#12 archive in DER starts with this byte. */
const DER_SEQUENCE = 0x30;
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EACCES: "permission is denied",
  ELOOP: "its symbolic links lead in a circle",
};

/** The paths that `--cert` and `--key` name. They may be the same. */
export interface PairFiles {
  readonly cert: string;
  readonly key: string;
}

export interface TlsPair {
  /** The server's certificate and then its chain, as PEM. */
  readonly cert: string;
  /** The key alone, as PEM. */
  readonly key: string;
  /** The server's certificate. */
  readonly leaf: X509Certificate;
}

interface Block {
  readonly label: string;
  readonly pem: string;
}

const unusable = (sentence: string): Problem =>
  new Problem("invalid", sentence);

function bytesOf(path: string): Uint8Array {
  try {
    // This looks first, because opening a FIFO would wait for ever.
    const info = statSync(path);
    if (!info.isFile()) throw new Error("it is not a plain file");
    if (info.size > MAX_FILE_BYTES) throw new Error("it is too large");
    return readFileSync(path);
  } catch (error) {
    const { code = "", message } = error as Error & { code?: string };
    throw unusable(`Cannot read ${path}: ${REASONS[code] ?? message}`);
  }
}

/** `tool` is the part of openssl that converts what the file should hold. */
function blocksIn(path: string, tool: "x509" | "pkey"): Block[] {
  const bytes = bytesOf(path);
  const text = new TextDecoder().decode(bytes);
  const begun = text.split("-----BEGIN").length - 1;
  if (begun === 0 && bytes[0] === DER_SEQUENCE) {
    throw unusable(
      `${path} is binary DER, not PEM; convert it with: openssl ${tool} -inform DER -in ${path} (or with openssl pkcs12 -nodes, if it is a .p12 or .pfx archive)`,
    );
  }
  const blocks = [...text.matchAll(BLOCK)].map(([pem, label = ""]) => ({
    label,
    pem: pem.replace(/[ \t\r]*\n[ \t]*/g, "\n") + "\n",
  }));
  if (blocks.length < begun) {
    throw unusable(`${path} is cut short: a BEGIN line has no END line`);
  }
  return blocks;
}

function chainIn(path: string): { pem: string; parsed: X509Certificate }[] {
  const blocks = blocksIn(path, "x509");
  const chain = blocks.filter(({ label }) => label === "CERTIFICATE");
  if (chain.length === 0) {
    const other = blocks[0] ? `, but a ${blocks[0].label.toLowerCase()}` : "";
    throw unusable(`${path} holds no PEM certificate${other}`);
  }
  try {
    return chain.map(({ pem }) => ({ pem, parsed: new X509Certificate(pem) }));
  } catch {
    throw unusable(`A certificate in ${path} is damaged`);
  }
}

function keyIn({ cert, key }: PairFiles): { pem: string; parsed: KeyObject } {
  const block = blocksIn(key, "pkey").find(({ label }) =>
    KEY_LABEL.test(label)
  );
  if (!block) {
    const advice = key === cert ? "; name the key's file with --key" : "";
    throw unusable(`${key} holds no PEM private key${advice}`);
  }
  if (/BEGIN ENCRYPTED|^Proc-Type:.*ENCRYPTED/m.test(block.pem)) {
    throw unusable(
      `The key in ${key} is encrypted, and a server cannot ask for its passphrase; make a copy without one: openssl pkey -in ${key} -out NEW.key`,
    );
  }
  try {
    return { pem: block.pem, parsed: createPrivateKey(block.pem) };
  } catch {
    throw unusable(`The key in ${key} is damaged, or of an unknown kind`);
  }
}

function belongsTo(certificate: X509Certificate, key: KeyObject): boolean {
  try {
    return certificate.checkPrivateKey(key);
  } catch {
    // The runtime cannot compare every kind of key, and serves none that it cannot compare.
    return false;
  }
}

/** The blocks may be in any order, and whatever else the files hold is left out. */
export function readPair(files: PairFiles): TlsPair {
  const chain = chainIn(files.cert);
  const key = keyIn(files);
  const own = chain.find(({ parsed }) => belongsTo(parsed, key.parsed));
  if (!own) {
    throw unusable(
      `The certificate in ${files.cert} and the key in ${files.key} are not a pair`,
    );
  }
  const ordered = [own, ...chain.filter((other) => other !== own)];
  return {
    cert: ordered.map(({ pem }) => pem).join(""),
    key: key.pem,
    leaf: own.parsed,
  };
}
