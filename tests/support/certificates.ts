// Certificates with any dates, laid out as certbot does it, and a look at what a server serves.
import "reflect-metadata";
import { X509Certificate } from "node:crypto";
import { connect } from "node:tls";
import * as x509 from "@peculiar/x509";
import { DAY_MS } from "../../host/shared/basics/day.ts";
import { writeFiles } from "./scratch.ts";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const newKeys = () =>
  crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
const inDays = (days) => new Date(Date.now() + days * DAY_MS);

const authorityKeys = await newKeys();
const authority = await x509.X509CertificateGenerator.createSelfSigned({
  name: "CN=Test authority",
  keys: authorityKeys,
  signingAlgorithm: ALGORITHM,
  extensions: [new x509.BasicConstraintsExtension(true, undefined, true)],
});
export const AUTHORITY = `${authority.toString("pem")}\n`;

/** `from` and `to` are days from now. `cert` holds the chain too. */
export async function issue({ name = "localhost", from = -1, to = 89 } = {}) {
  const keys = await newKeys();
  const made = await x509.X509CertificateGenerator.create({
    subject: `CN=${name}`,
    issuer: authority.subject,
    publicKey: keys.publicKey,
    signingKey: authorityKeys.privateKey,
    signingAlgorithm: ALGORITHM,
    notBefore: inDays(from),
    notAfter: inDays(to),
    extensions: [
      new x509.SubjectAlternativeNameExtension([{ type: "dns", value: name }]),
    ],
  });
  const leaf = `${made.toString("pem")}\n`;
  const key = await crypto.subtle.exportKey("pkcs8", keys.privateKey);
  return {
    leaf,
    cert: leaf + AUTHORITY,
    key: `${x509.PemConverter.encode(key, "PRIVATE KEY")}\n`,
    fingerprint: new X509Certificate(leaf).fingerprint256,
  };
}

/** Files in `archive/`, and links to them in `live/`, which are removed and made again one by one. */
export function certbotFolder(folder) {
  const [cert, key] = ["fullchain", "privkey"].map((name) =>
    `${folder}/live/${name}.pem`
  );
  Deno.mkdirSync(`${folder}/live`, { recursive: true });
  let version = 0;
  function point(link, content) {
    const file = `archive/${++version}.pem`;
    writeFiles(folder, { [file]: content });
    if (
      Deno.readDirSync(`${folder}/live`).some(({ name }) => link.endsWith(name))
    ) {
      Deno.removeSync(link);
    }
    Deno.symlinkSync(`../${file}`, link);
  }
  return {
    cert,
    key,
    flags: ["--cert", cert, "--key", key],
    /** Either half may be left out. */
    renew(pair) {
      if (pair.key) point(key, pair.key);
      if (pair.cert) point(cert, pair.cert);
    },
  };
}

/** The fingerprint of the certificate that a new connection gets. */
export function servedAt(url) {
  const { hostname: host, port } = new URL(url);
  return new Promise((resolve, reject) => {
    const options = { host, port: +port, rejectUnauthorized: false };
    const socket = connect(options, () => {
      resolve(socket.getPeerCertificate().fingerprint256);
      socket.destroy();
    }).on("error", reject);
  });
}
