import { category } from "@tickbird/sdk";
import { keysAndTokens } from "./key.ts";

export const TOKENS = "TokenCategory";

export const selectorOf = (user: string, name: string): string =>
  `${user}:${name}`;

export const TokenCategory = category({
  watch: ["tickbird:keys"],
  load: async (system) =>
    (await keysAndTokens(system)).filter(({ isToken }) => isToken).map((
      { user, nickname, readOnly, registered, ...token },
    ) => ({
      selector: selectorOf(user, nickname),
      attrs: {
        name: nickname,
        user,
        readOnly,
        made: registered,
        expires: token.expires,
        lastUsed: token.lastUsed,
        lastAddress: token.lastAddress,
        fingerprint: token.fingerprint,
      },
    })),
});
