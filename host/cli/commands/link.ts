import { defaultStateFolder } from "../places/paths.ts";
import { Client } from "../client/client.ts";
import { defineCommand } from "../console/command.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { print } from "../console/terminal.ts";
import { findLocalServer } from "../places/local_server.ts";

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
