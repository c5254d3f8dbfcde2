import lucide from "lucide-static/sprite.svg" with { type: "text" };
import type { BundleLibrary, Icon } from "../../../resources/mod.ts";
import type { Picture } from "../../shared/messages/drawn.ts";

const BUILT_IN = "tickbird.icon.";
const RHINO_ICONS: ReadonlyMap<string, string> = new Map([
  ["com.sgi.sysadm.ftr.OpenArrow", `${BUILT_IN}chevron-down`],
  ["com.sgi.sysadm.ftr.CloseArrow", `${BUILT_IN}chevron-right`],
]);
const MEDIA_TYPES: Readonly<Record<string, string>> = {
  svg: "image/svg+xml",
  png: "image/png",
  gif: "image/gif",
  jpg: "image/jpeg",
  jpeg: "image/jpeg",
};
const SVG_START =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" ' +
  'stroke="currentColor" stroke-width="2" stroke-linecap="round" stroke-linejoin="round">';

/** The markup of one icon in Lucide's sprite. */
function builtInShapes(name: string): string | undefined {
  const symbol = lucide.indexOf(`<symbol id="${name}"`);
  if (symbol < 0) return undefined;
  const shapes = lucide.slice(
    lucide.indexOf(">", symbol) + 1,
    lucide.indexOf("</symbol>", symbol),
  );
  // An icon's other names only point at it.
  const [, original] = /<use href="#([\w-]+)"/.exec(shapes) ?? [];
  return original ? builtInShapes(original) : shapes;
}

function builtInAt(path: string): string | undefined {
  return builtInShapes(
    /^\/tickbird\/icon\/([\w-]+)\.svg$/.exec(path)?.[1] ?? "",
  );
}

function elementsOf(shapes: string): Picture["shapes"] {
  return [...shapes.matchAll(/<(\w+) ([^>]*)\/>/g)].map((
    [, tag = "", rest = ""],
  ) => [
    tag,
    Object.fromEntries(
      rest.matchAll(/([\w-]+)="([^"]*)"/g).map((found) => found.slice(1)),
    ),
  ]);
}

interface IconFile {
  readonly body: Uint8Array<ArrayBuffer>;
  readonly type: string;
  readonly isBuiltIn: boolean;
}

/** What is served under `icons`. */
export function iconFile(
  library: BundleLibrary,
  path: string,
): IconFile | undefined {
  const type =
    MEDIA_TYPES[/\.(svg|png|gif|jpe?g)$/i.exec(path)?.[1]?.toLowerCase() ?? ""];
  const shapes = builtInAt(path);
  const svg = shapes && `${SVG_START}${shapes}</svg>`;
  const body = svg ? new TextEncoder().encode(svg) : library.file(path);
  return type && body
    ? { type, body: new Uint8Array(body), isBuiltIn: !!svg }
    : undefined;
}

const builtInPictures = new Map<string, Picture>();
const filePictures = new WeakMap<Uint8Array, Picture>();

function pictureAt(library: BundleLibrary, path: string): Picture | undefined {
  const bytes = library.file(path);
  const known = bytes ? filePictures.get(bytes) : builtInPictures.get(path);
  const file = known ? undefined : iconFile(library, path);
  if (!file) return known;
  const mono = path.endsWith(".svg") &&
    new TextDecoder().decode(file.body).includes("currentColor");
  const picture = {
    path: `icons${path.split("/").map(encodeURIComponent).join("/")}`,
    mono,
  };
  return bytes
    ? filePictures.getOrInsert(bytes, picture)
    : builtInPictures.getOrInsert(path, {
      ...picture,
      shapes: elementsOf(builtInAt(path) ?? ""),
    });
}

/** Stands in for an icon that cannot be shown. */
export function faultPicture(fault: string): Picture {
  return {
    path: "icons/tickbird/icon/triangle-alert.svg",
    mono: true,
    tone: "warning",
    fault,
  };
}

/**
 * Finds an icon by path, or by class name: `pkg.ftr.Clock` is the file `ftr/Clock.svg` of the plugin
 * `pkg`. With the modifiers a and b, `Clock.a.b.svg` and then `Clock.a.svg` come before it.
 */
export function pictureOf(
  library: BundleLibrary,
  { name, width, height, modifiers = [] }: Icon & {
    modifiers?: readonly string[];
  },
): Picture {
  const base = `/${(RHINO_ICONS.get(name) ?? name).replaceAll(".", "/")}`;
  const paths = name.startsWith("/") ? [name] : [
    ...modifiers.map((_, dropped) =>
      [base, ...modifiers.slice(0, modifiers.length - dropped), "svg"].join(".")
    ),
    `${base}.svg`,
  ];
  for (const path of paths) {
    const picture = pictureAt(library, path);
    if (picture) {
      return width || height ? { ...picture, width, height } : picture;
    }
  }
  return faultPicture(`There is no icon ${name}`);
}
