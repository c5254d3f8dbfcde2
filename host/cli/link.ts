import { findLocalServer } from "../launch/local_server.ts";
import { defaultStateFolder } from "../launch/paths.ts";
import { Client } from "./client.ts";
import { defineCommand } from "./command.ts";
import { STATE_FLAG } from "./connect.ts";
import { print } from "./terminal.ts";

export const commands = {
  link: defineCommand({
    summary: "Prints a new one-time sign-in link for the local server.",
    flags: STATE_FLAG,
    async run({ state = defaultStateFolder() }) {
      const { url, fingerprint, localKey, publicUrl } = findLocalServer(state);
      using client = await Client.open(url, fingerprint);
      const { path } = await client.call<{ path: string }>("rpc/link", {
        localKey,
      });
      print(publicUrl + path);
    },
  }),
};
