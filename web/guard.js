// Checks arguments before the module is entered. An exception thrown through the module skips
// Rust's cleanup, which leaves objects borrowed for good and eats the stack.
//
// finish.js appends this file to wasm-bindgen's script, and passes every export through `guard`.
// Arguments are judged by their values, and Rust says what it expected, so a new call or class
// needs nothing here.

/** @param {string} message @param {string} code */
function refusal(message, code = "BadArgument") {
  return Object.assign(new Error(message), { name: "FdgsError", code });
}

/** The package's classes. @type {Function[]} */
const CLASSES = [];

/** Throws unless `value` is a live object of `type`. @param {any} value @param {Function} type */
export function expectObject(value, type) {
  if (!(value instanceof type)) throw refusal(`expected an instance of ${type.name}`);
  if (!Reflect.get(value, "__wbg_ptr")) throw refusal(`this ${type.name} has been freed`);
}

/** The bytes of a buffer or a view from any realm. @param {any} value */
function plainBytes(value) {
  let bytes;
  try {
    // A view that its buffer has shrunk away from claims to be empty, but cannot be iterated.
    value.keys?.();
    bytes = new Uint8Array(value.buffer ?? value, value.byteOffset, value.byteLength);
  } catch {
    throw refusal("the buffer is detached, as after a transfer, or has shrunk");
  }
  if (bytes.length >= 2 ** 31) throw refusal("the module cannot hold 2 GiB", "OutOfMemory");
  return bytes;
}

/** Whether `value` is an object literal of any realm, and so inherits no option. @param {object} value */
function isLiteral(value) {
  const parent = Object.getPrototypeOf(value);
  return !parent || Object.hasOwn(parent, "isPrototypeOf");
}

/**
 * A stand-in for `value` that Rust can read without an exception.
 * @param {any} value
 * @param {number} depth How many levels of arrays and object literals are still copied.
 * @returns {unknown}
 */
function plain(value, depth = 2) {
  // Copying a string into the module traps for lack of memory, where copying bytes fails.
  if (typeof value === "string" && value.length > 2 ** 20) return new TextEncoder().encode(value);
  if (Object(value) !== value) return value;
  const type = CLASSES.find((it) => value instanceof it);
  if (type) return (expectObject(value, type), value);
  if (depth && Array.isArray(value)) return Array.from(value, (item) => plain(item, depth - 1));
  // Unlike `instanceof`, a tag holds across realms.
  const tag = Object.prototype.toString.call(value);
  if (ArrayBuffer.isView(value) || tag.endsWith("ArrayBuffer]")) return plainBytes(value);
  if (tag === "[object Date]") return new Date(Date.prototype.getTime.call(value));
  if (!depth || !isLiteral(value)) return {};
  return new Map(
    Object.getOwnPropertyNames(value).map((key) => [key, plain(value[key], depth - 1)]),
  );
}

/** @param {Function} call @param {Function} [type] The class of `this`, for a method or a getter. */
function guardCall(call, type) {
  /** @param {unknown[]} values */
  const checked = (values) => values.slice(0, call.length).map((value) => plain(value));
  return new Proxy(call, {
    construct: (_, values, subclass) => Reflect.construct(call, checked(values), subclass),
    apply(_, self, values) {
      const given = checked(values);
      if (call.name === "free" && self?.__wbg_ptr === 0) return;
      if (type) expectObject(self, type);
      return Reflect.apply(call, self, given);
    },
  });
}

/** Guards the public functions and getters of `owner`. @param {object} owner @param {Function} [type] */
function guardMembers(owner, type) {
  for (const key of Reflect.ownKeys(owner)) {
    if (key === "constructor" || String(key).startsWith("__")) continue;
    const { get, value } = Object.getOwnPropertyDescriptor(owner, key) ?? {};
    if (get) Object.defineProperty(owner, key, { get: /** @type {any} */ (guardCall(get, type)) });
    else if (typeof value === "function") Reflect.set(owner, key, guardCall(value, type));
  }
}

/** An exported function or class, with every way into the module guarded. @param {Function} item @param {string} name */
export function guard(item, name) {
  // Refusals name the class, which a minifier renames.
  Object.defineProperty(item, "name", { value: name });
  CLASSES.push(item);
  guardMembers(item);
  guardMembers(item.prototype, item);
  return (item.prototype.constructor = guardCall(item));
}
