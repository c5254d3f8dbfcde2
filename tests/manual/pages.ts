// The manual's text, for the tests that hold it to the product.
import { inProduct } from "../../host/cli/places/paths.ts";

export const page = (path) => Deno.readTextFileSync(inProduct(path));

/** Each as its path and its text. */
export const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(inProduct("docs"))].map(({ name }) => `docs/${name}`)
    .filter((path) => path.endsWith(".md")),
].map((path) => [path, page(path)]);

/** What stands under one second-level heading of a page. */
export const sectionOf = (path, heading) =>
  page(path).split(`\n## ${heading}\n`)[1].split("\n## ")[0];

export const blocksOf = (text, language) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter(([, kind]) => !language || kind === language)
    .map(([, , code]) => code);

/** Whatever is set as code within a sentence or a table. */
export const spansOf = (text) =>
  [...text.replace(/^```.*?^```/gms, "").matchAll(/`([^`]+)`/g)]
    .map(([, span]) => span.replace(/\s+/g, " "));
