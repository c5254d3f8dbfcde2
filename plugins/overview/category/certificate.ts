import { category, type Renderers, z } from "@tickbird/sdk";

export const CERTIFICATES = "ServerCertificateCategory";

const Served = z.object({
  name: z.string(),
  file: z.string(),
  fingerprint: z.string(),
  validFrom: z.string(),
  validTo: z.string(),
  stage: z.enum(["early", "valid", "nearEnd", "expired"]),
  /** Whether it is the self-signed one that Tickbird made. */
  isOwn: z.boolean(),
  /** Why what its files now hold is not served. */
  fault: z.string().optional(),
});

/** The certificate that this console serves. Without TLS there is none. */
export const ServerCertificateCategory = category({
  watch: ["tickbird:certificate"],
  async load({ query }) {
    const { stdout } = await query("certificate");
    const attrs = Served.nullable().parse(JSON.parse(stdout));
    return attrs ? [{ selector: "this", attrs }] : [];
  },
});

export const CertificateRenderers: Renderers = {
  renderField: ({ attrs }, { name, resources: { locale } }) =>
    new Date(`${attrs[name]}`).toLocaleString(
      locale.replaceAll("_", "-") || "en",
      {
        dateStyle: "medium",
        timeStyle: "long",
        hourCycle: "h23",
        timeZone: "UTC",
      },
    ),
};
