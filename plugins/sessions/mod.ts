import { definePlugin } from "@tickbird/sdk";
import { LastSignInCategory } from "./category/last_sign_in.ts";
import { SessionCategory } from "./category/session.ts";
import { EndSessionTask } from "./task/end_session.ts";

export { LastSignInPart, SessionsPart } from "./account_page.ts";
export { SessionRenderers } from "./category/session.ts";

export default definePlugin({
  categories: { SessionCategory, LastSignInCategory },
  tasks: { EndSessionTask },
});
