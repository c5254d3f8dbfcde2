// A process of its own with no permissions, which keeps these libraries out of the broker. It takes
// host names and addresses as arguments, and prints a key and a self-signed certificate as PEM.
import "reflect-metadata";
import { isIP } from "node:net";
import { DAY_MS } from "../../shared/basics/day.ts";
import * as x509 from "@peculiar/x509";

/** The longest life that every browser accepts. */
const DAYS = 825;

const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const keys = await crypto.subtle.generateKey(algorithm, true, [
  "sign",
  "verify",
]);
const start = Date.now() - DAY_MS;
const certificate = await x509.X509CertificateGenerator.createSelfSigned({
  name: [{ CN: [(Deno.args[0] ?? "localhost").slice(0, 64)] }, {
    O: ["Tickbird"],
  }],
  keys,
  signingAlgorithm: algorithm,
  notBefore: new Date(start),
  notAfter: new Date(start + DAYS * DAY_MS),
  extensions: [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    new x509.SubjectAlternativeNameExtension(
      Deno.args.map((
        value,
      ) => ({ type: isIP(value) ? "ip" : "dns", value } as const)),
    ),
  ],
});
const key = await crypto.subtle.exportKey("pkcs8", keys.privateKey);
console.log(x509.PemConverter.encode(key, "PRIVATE KEY"));
console.log(certificate.toString("pem"));
