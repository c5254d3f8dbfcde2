// Why a test cannot run here, if it cannot.
import { existsSync } from "node:fs";

function findProgram(...names) {
  const folders = [
    ...Deno.env.get("PATH")?.split(":") ?? [],
    "/usr/sbin",
    "/sbin",
  ];
  return names.flatMap((name) => folders.map((folder) => `${folder}/${name}`))
    .find((path) => existsSync(path));
}

export const chromiumPath = Deno.env.get("TICKBIRD_CHROMIUM") ??
  findProgram("chromium", "chromium-browser", "google-chrome");

function canUnshare() {
  return new Deno.Command("unshare", {
    args: ["--mount", "--pid", "--fork", "--mount-proc", "true"],
  }).outputSync().success;
}

/** Asks the kernel which version of Landlock it has, which fails if it has none. */
function hasLandlock() {
  const [CREATE_RULESET, GIVE_VERSION] = [444n, 1n];
  const libc = Deno.dlopen("libc.so.6", {
    syscall: { parameters: ["i64", "u64", "u64", "u64"], result: "i32" },
  });
  const version = libc.symbols.syscall(CREATE_RULESET, 0n, 0n, GIVE_VERSION);
  libc.close();
  return version > 0;
}

/** Options for `test`. Each need is "root", "container", "browser", "landlock", a program's name or a file's path. */
export function needs(...wanted) {
  const lacks = (need) => {
    if (need === "root") return Deno.uid() !== 0 || !canUnshare();
    if (need === "container") {
      return ["root", "systemd-nspawn", "debootstrap", "apt-get"].some(lacks);
    }
    if (need === "landlock") return !hasLandlock();
    if (need === "browser") return !chromiumPath || !existsSync(chromiumPath);
    return need.startsWith("/") ? !existsSync(need) : !findProgram(need);
  };
  const names = {
    root: "root and mount namespaces",
    container: "root, systemd-nspawn and debootstrap",
    browser: "Chromium",
    landlock: "a kernel with Landlock",
  };
  const isHeavy = wanted.some((need) =>
    ["root", "container", "browser"].includes(need)
  );
  if (isHeavy && Deno.env.get("TICKBIRD_QUICK")) return { omit: true };
  const lacking = wanted.find(lacks);
  return { skip: lacking && `need ${names[lacking] ?? lacking}` };
}
