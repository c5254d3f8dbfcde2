// A process of its own, because PAM blocks and its modules are not ours. It reads a request as a line
// of JSON from standard input, and prints a PamAnswer.
import { readLines, standardInput } from "../../shared/pipes/lines.ts";
import { cString } from "../os/c_calls.ts";
import type { PamAnswer, PamRequest } from "./pam.ts";

const SUCCESS = 0;
const CONV_ERR = 19;
const NEW_AUTHTOK_REQD = 12;
const ITEM = { user: 2, remoteHost: 4, failDelay: 10 };
const STYLE = { hiddenPrompt: 1, visiblePrompt: 2, error: 3 };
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

function store(
  pointer: Deno.PointerValue,
  offset: number,
  value: Deno.PointerValue,
): void {
  new BigUint64Array(view(pointer).getArrayBuffer(8, offset))[0] = BigInt(
    addressOf(value),
  );
}

const { value: line } = await readLines(standardInput()).next();
const request: PamRequest = JSON.parse(line);
const complaints: string[] = [];
let changing = false;

const converse = new Deno.UnsafeCallback(
  { parameters: ["i32", "pointer", "pointer", "pointer"], result: "i32" },
  (count, messages, out) => {
    // PAM frees the responses, so they must come from the C heap.
    const responses = libc.calloc(BigInt(count), BigInt(RESPONSE_BYTES));
    for (let index = 0; index < count; index++) {
      const message = view(view(messages).getPointer(index * 8));
      const style = message.getInt32(0);
      const text = view(message.getPointer(8)).getCString();
      if (style === STYLE.visiblePrompt) return CONV_ERR;
      if (style === STYLE.error && changing) complaints.push(text);
      if (style !== STYLE.hiddenPrompt) continue;
      const answer = changing && /new/i.test(text)
        ? request.newPassword
        : request.password;
      store(
        responses,
        index * RESPONSE_BYTES,
        libc.strdup(cString(answer ?? "")),
      );
    }
    store(out, 0, responses);
    return SUCCESS;
  },
);
// The broker delays every failure by the same time, without holding a process.
const noDelay = new Deno.UnsafeCallback(
  { parameters: ["i32", "u32", "pointer"], result: "void" },
  () => {},
);

function verdict(handle: Deno.PointerValue): PamAnswer["verdict"] {
  const asked = request.password !== undefined;
  if (
    asked && pam.pam_authenticate(handle, DISALLOW_NULL_AUTHTOK) !== SUCCESS
  ) return "denied";
  const standing = pam.pam_acct_mgmt(handle, DISALLOW_NULL_AUTHTOK);
  if (standing !== NEW_AUTHTOK_REQD) {
    return standing === SUCCESS ? "admitted" : "denied";
  }
  if (request.newPassword === undefined) return "expired";
  changing = true;
  return pam.pam_chauthtok(handle, CHANGE_EXPIRED_AUTHTOK) === SUCCESS
    ? "changed"
    : "expired";
}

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
const outcome = verdict(handle);
// A module may map the name that was typed to another account.
pam.pam_get_item(handle, ITEM.user, slot);
const username = view(pointerAt(slot[0] ?? 0n)).getCString();
pam.pam_end(handle, SUCCESS);
console.log(
  JSON.stringify(
    { verdict: outcome, username, complaints } satisfies PamAnswer,
  ),
);
