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

/** Options for `test`. Each need is "root", "container", "browser", a program's name or a file's path. */
export function needs(...wanted) {
  const lacks = (need) => {
    if (need === "root") return Deno.uid() !== 0 || !canUnshare();
    if (need === "container") {
      return ["root", "systemd-nspawn", "debootstrap", "apt-get"].some(lacks);
    }
    if (need === "browser") return !chromiumPath || !existsSync(chromiumPath);
    return need.startsWith("/") ? !existsSync(need) : !findProgram(need);
  };
  const names = {
    root: "root and mount namespaces",
    container: "root, systemd-nspawn and debootstrap",
    browser: "Chromium",
  };
  const lacking = wanted.find(lacks);
  return { skip: lacking && `need ${names[lacking] ?? lacking}` };
}
