// A process of its own, because PAM blocks and its modules are not ours. It reads a PamRequest, prints
// PamEvents, and reads the answer to each prompt, all as lines of JSON.
import { writeLineToStdout } from "../../shared/pipes/lines.ts";
import { cString } from "../os/c_calls.ts";
import type { PamEvent, PamRequest, PamVerdict } from "./pam.ts";
import { EVENT_MARK } from "./pam_mark.ts";

const SUCCESS = 0;
const CONV_ERR = 19;
const NEW_AUTHTOK_REQD = 12;
const ITEM = { user: 2, remoteHost: 4, failDelay: 10 };
const STYLE = { hiddenPrompt: 1, visiblePrompt: 2, error: 3, information: 4 };
const DISALLOW_NULL_AUTHTOK = 0x1;
const CHANGE_EXPIRED_AUTHTOK = 0x20;
const RESPONSE_BYTES = 16;

const step = { parameters: ["pointer", "i32"], result: "i32" } as const;
const pam = Deno.dlopen("libpam.so.0", {
  pam_start: {
    parameters: ["buffer", "buffer", "buffer", "buffer"],
    result: "i32",
  },
  pam_set_item: { parameters: ["pointer", "i32", "pointer"], result: "i32" },
  pam_get_item: { parameters: ["pointer", "i32", "buffer"], result: "i32" },
  pam_strerror: { parameters: ["pointer", "i32"], result: "pointer" },
  pam_authenticate: step,
  pam_acct_mgmt: step,
  pam_chauthtok: step,
  pam_end: step,
}).symbols;
const libc = Deno.dlopen("libc.so.6", {
  calloc: { parameters: ["usize", "usize"], result: "pointer" },
  strdup: { parameters: ["buffer"], result: "pointer" },
}).symbols;

const { create: pointerAt, value: addressOf } = Deno.UnsafePointer;
const view = (pointer: Deno.PointerValue): Deno.UnsafePointerView =>
  new Deno.UnsafePointerView(pointer as Deno.PointerObject);
const textAt = (pointer: Deno.PointerValue): string =>
  pointer ? view(pointer).getCString() : "";

function store(
  pointer: Deno.PointerValue,
  offset: number,
  value: Deno.PointerValue,
): void {
  new BigUint64Array(view(pointer).getArrayBuffer(8, offset))[0] = BigInt(
    addressOf(value),
  );
}

/** Exits if the broker has gone. Returning an error to PAM would count as a failed attempt. */
function hear<Value>(): Value {
  const bytes: number[] = [];
  for (const byte = new Uint8Array(1); byte[0] !== 0x0a; bytes.push(...byte)) {
    if (!Deno.stdin.readSync(byte)) Deno.exit(1);
  }
  return JSON.parse(new TextDecoder().decode(new Uint8Array(bytes)));
}

/** A module may have printed an unfinished line of its own. */
function tell(event: PamEvent): void {
  writeLineToStdout(`\n${EVENT_MARK}${JSON.stringify(event)}`);
}

const converse = new Deno.UnsafeCallback(
  { parameters: ["i32", "pointer", "pointer", "pointer"], result: "i32" },
  (count, messages, out) => {
    // PAM frees the responses, so they must come from the C heap.
    const responses = libc.calloc(BigInt(count), BigInt(RESPONSE_BYTES));
    for (let index = 0; index < count; index++) {
      const message = view(view(messages).getPointer(index * 8));
      const style = message.getInt32(0);
      if (!Object.values(STYLE).includes(style)) return CONV_ERR;
      const text = textAt(message.getPointer(8));
      if (style === STYLE.error || style === STYLE.information) {
        tell({ type: "note", text, isError: style === STYLE.error });
        continue;
      }
      tell({ type: "prompt", text, isHidden: style === STYLE.hiddenPrompt });
      store(responses, index * RESPONSE_BYTES, libc.strdup(cString(hear())));
    }
    if (out) store(out, 0, responses);
    return SUCCESS;
  },
);
// The broker delays every failure by the same time, without holding a process.
const noDelay = new Deno.UnsafeCallback(
  { parameters: ["i32", "u32", "pointer"], result: "void" },
  () => {},
);

const request = hear<PamRequest>();
const slot = new BigUint64Array(1);
const conversation = new BigUint64Array([
  BigInt(addressOf(converse.pointer)),
  0n,
]);
if (
  pam.pam_start(
    cString(request.service),
    cString(request.username),
    conversation,
    slot,
  )
) {
  throw new Error(`PAM cannot start the service ${request.service}`);
}
const handle = pointerAt(slot[0] ?? 0n);
pam.pam_set_item(
  handle,
  ITEM.remoteHost,
  libc.strdup(cString(request.address)),
);
pam.pam_set_item(handle, ITEM.failDelay, noDelay.pointer);

function verdictOf(
  stack: PamVerdict["stack"],
  status: number,
  isExpired: boolean,
): PamVerdict {
  // A module may map the name that was typed to another account.
  pam.pam_get_item(handle, ITEM.user, slot);
  return {
    type: "verdict",
    outcome: status === SUCCESS ? "admitted" : isExpired ? "expired" : "denied",
    username: textAt(pointerAt(slot[0] ?? 0n)),
    reason: textAt(pam.pam_strerror(handle, status)),
    stack,
  };
}

function admit(): PamVerdict {
  const proved = request.authenticates
    ? pam.pam_authenticate(handle, DISALLOW_NULL_AUTHTOK)
    : SUCCESS;
  if (proved !== SUCCESS) return verdictOf("auth", proved, false);
  const standing = pam.pam_acct_mgmt(handle, DISALLOW_NULL_AUTHTOK);
  return verdictOf("account", standing, standing === NEW_AUTHTOK_REQD);
}

let verdict = admit();
while (verdict.outcome === "expired") {
  tell(verdict);
  // The broker says when to go on, since a second factor comes before the change.
  hear();
  verdict = verdictOf(
    "password",
    pam.pam_chauthtok(handle, CHANGE_EXPIRED_AUTHTOK),
    true,
  );
}
pam.pam_end(handle, SUCCESS);
tell(verdict);
