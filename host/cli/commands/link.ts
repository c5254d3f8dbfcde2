import { defaultStateFolder } from "../places/paths.ts";
import { defineCommand } from "../console/command.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { print } from "../console/terminal.ts";
import { whoRanSudo } from "../client/sign_in.ts";
import { openLocal } from "../client/local_client.ts";

export const commands = {
  link: defineCommand({
    summary: "Prints a new one-time sign-in link for the local server.",
    flags: STATE_FLAG,
    async run({ state = defaultStateFolder() }) {
      const opened = await openLocal(state);
      using client = opened.client;
      const { localKey, publicUrl } = opened.local;
      const { path } = await client.call<{ path: string }>("rpc/link", {
        localKey,
        user: whoRanSudo(),
      });
      print(publicUrl + path);
    },
  }),
};
