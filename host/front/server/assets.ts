import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { type FileSet } from "../../shared/messages/values.ts";
import { decodeFiles } from "../../../resources/resource_sets.ts";

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  js: "text/javascript; charset=utf-8",
  css: "text/css; charset=utf-8",
};

export interface Asset {
  readonly type: string;
  readonly plain: Uint8Array<ArrayBuffer>;
  readonly gzipped: Uint8Array<ArrayBuffer>;
}

/** The built UI. Its URLs hold a hash of it, so a browser may keep them for ever. */
export class Assets {
  readonly #version: string;
  readonly #files: ReadonlyMap<string, Asset>;

  constructor(files: FileSet) {
    this.#version = createHash("sha256").update(JSON.stringify(files)).digest(
      "hex",
    ).slice(0, 12);
    this.#files = new Map([...decodeFiles(files)].map(([name, plain]) => {
      const type = MEDIA_TYPES[name.split(".").at(-1) ?? ""] ??
        "application/octet-stream";
      return [name, { type, plain, gzipped: new Uint8Array(gzipSync(plain)) }];
    }));
  }

  get(name: string): Asset | undefined {
    return this.#files.get(name);
  }

  /** The one page. `base` holds only characters that are safe in an attribute. */
  page(base: string): string {
    return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<base href="${base}">
<title>Tickbird</title>
<link rel="icon" href="icons/tickbird/logo.svg">
<link rel="stylesheet" href="assets/${this.#version}/app.css">
<script type="module" src="assets/${this.#version}/app.js"></script>
</head>
<body><p id="unloaded">Tickbird's files did not load. Behind a proxy, start it with --public-url.</p></body>
</html>
`;
  }
}
