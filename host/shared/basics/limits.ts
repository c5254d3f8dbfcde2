/** How long an API token lasts after its last use. */
export const TOKEN_IDLE_SECONDS = 300;
/** How long an API client's socket may be silent. */
export const SOCKET_IDLE_SECONDS = 600;
/** How long a browser's session lasts after its last use. */
export const BROWSER_IDLE_SECONDS = 12 * 3600;
/** How long any session lasts at most, unless set. */
export const SESSION_LIFETIME_HOURS = 12;
/** For how long after someone has proved who they are they may change how they sign in. */
export const PROOF_SECONDS = 300;
/** How long a sign-in waits for the answer to a prompt. */
export const PROMPT_SECONDS = 120;
/** The largest request body or WebSocket message. */
export const MAX_REQUEST_BYTES = 4_194_304;
/** The most Items that one Task can be given. */
export const MAX_OPERANDS = 1000;
/** What a client that has not signed in may send ahead of its answers. */
export const MAX_STRANGER_BYTES = 65_536;
/** The most connections, over all addresses. */
export const MAX_CONNECTIONS = 2048;
