import { category, type Item, type System } from "@tickbird/sdk";
import {
  DROP_INS,
  isGeneral,
  MAIN_FILE,
  placeOf,
} from "../system/directives.ts";
import {
  MAIN_SETTINGS,
  placesOf,
  readServer,
  type Server,
} from "../system/server.ts";

export const SETTINGS = "SshSettingCategory";

function itemOf(server: Server, key: string): Item {
  const places = placesOf(server, key);
  const lines = server.directives.filter((one) => one.key === key);
  const mainName = Object.keys(MAIN_SETTINGS).find((name) =>
    name.toLowerCase() === key
  );
  const ignored = lines.filter(isGeneral).map(placeOf)
    .filter((place) => !places.map(placeOf).includes(place));
  const exceptions = lines.filter((one) => !isGeneral(one)).map((one) =>
    `Match ${one.matches.flat().join(" ")}: ${one.words.join(" ")} (${
      placeOf(one)
    })`
  );
  return {
    selector: key,
    attrs: {
      name: mainName ??
        lines.find(({ name }) => name.toLowerCase() === key)?.name ?? key,
      value: server.values.get(key)?.join(" ") || undefined,
      source: places.map(placeOf).join(", ") || undefined,
      file: places[0]?.file,
      line: places[0]?.line,
      ignored: ignored.join(", ") || undefined,
      exceptions: exceptions.join("; ") || undefined,
      isMain: !!mainName,
      isSet: places.length + exceptions.length > 0,
    },
  };
}

async function load(system: System): Promise<Item[]> {
  const server = await readServer(system);
  const keys = new Set([
    ...Object.keys(MAIN_SETTINGS).map((name) => name.toLowerCase()),
    ...server.values.keys(),
    ...server.directives.filter((one) => !isGeneral(one)).map(({ key }) => key),
  ]);
  const items = [...keys].map((key) => itemOf(server, key));
  if (server.complaint === undefined) return items;
  // The other rows then come from the files alone, and this one says why.
  const attrs = {
    name: "(sshd -T)",
    value: server.complaint,
    source: "sshd",
    isMain: true,
    isSet: true,
  };
  return [{ selector: "error", attrs }, ...items];
}

export const SshSettingCategory = category({
  load,
  watch: [MAIN_FILE, DROP_INS],
  // The socket and any other included files are not watched.
  everySeconds: 15,
});
