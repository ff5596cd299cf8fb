/** The module's URL, a `Request` or `Response` for it, or the module itself. */
export type InitInput = string | SyncInitInput;

/** The module's bytes, or a `WebAssembly.Module`. */
export type SyncInitInput = object;

/** The loaded module. */
export interface InitOutput {
  readonly memory: typeof globalThis extends {
    WebAssembly: { Memory: { prototype: infer Memory } };
  }
    ? Memory
    : { readonly buffer: ArrayBuffer };
}

/** Loads the module at once. */
export function initSync(options: { module: SyncInitInput } | SyncInitInput): InitOutput;

/** Loads the module, which must come before any other call. Only under Node is it loaded already. */
export default function init(
  options?: { module_or_path: InitInput | Promise<InitInput> } | InitInput | Promise<InitInput>,
): Promise<InitOutput>;

// Every class has a method of this name, which older targets do not declare.
declare global {
  interface SymbolConstructor {
    readonly dispose: unique symbol;
  }
}
