import { render } from "preact";
import { App } from "./shell/app.tsx";
import { keepConnected } from "./state/link.ts";
import { followLinks } from "./state/router.ts";
import { followPresses } from "./state/press.ts";

followLinks();
followPresses();
void keepConnected();
render(<App />, document.body);
