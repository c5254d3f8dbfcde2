/**
 * Resource files and message formats. This folder runs in the host, in every sandbox and in the
 * browser, so it imports nothing from outside itself and uses only standard web APIs.
 *
 * @module
 */
export { Bundle } from "./bundle.ts";
export { BundleLibrary } from "./bundle_library.ts";
export { decodeText } from "./decode_text.ts";
export { dumpResources } from "./dump.ts";
export type { Entry } from "./entry.ts";
export { localeSuffixes } from "./locale_suffix.ts";
export {
  formatMessage,
  formatMessageParts,
  type FormattedArgument,
  type MessagePart,
} from "./message_format.ts";
export { parseProperties, type Property } from "./properties.ts";
export { type Origin, ResourceError } from "./resource_error.ts";
export {
  type Icon,
  type Keys,
  ResourceStack,
  type TaskLoader,
} from "./resource_stack.ts";
export type { Font } from "./value_types.ts";
