// The keys with which programs sign in.
import { Buffer } from "node:buffer";
import { generateKeyPairSync, privateEncrypt } from "node:crypto";
import { assert } from "./runner.ts";

export function keyPair(modulusLength = 2048) {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", {
    modulusLength,
  });
  const pem = publicKey.export({ type: "spki", format: "pem" });
  return {
    pem,
    pub_key: btoa(pem),
    answer: (text) =>
      privateEncrypt(privateKey, Buffer.from(text)).toString("base64"),
  };
}

export async function withKey(machine, key) {
  const socket = await machine.socket();
  const { test_string } = await socket.call("rpc/auth_ssl", "");
  assert.match(test_string, /^[A-Za-z0-9]{200}$/);
  [socket.token] = await socket.call("rpc/auth_ssl", {
    encrypted_string: key.answer(test_string),
  });
  return socket;
}
