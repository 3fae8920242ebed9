/* eslint-disable @typescript-eslint/no-require-imports -- the WebAssembly loads on first use */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createContext, Script } from 'node:vm';
import { once } from '../collections';

/** Real names reach a few thousand characters only in the deepest template code. */
const MAX_NAME_LENGTH = 4096;
/** Each back reference can double the result, so a name with more runs against the clock. */
const MAX_UNTIMED_REFERENCES = 10;
const TIME_LIMIT_MS = 500;

interface Glue {
  __wbg_set_wasm(exports: unknown): void;
  demangle_any(name: string): string;
}

interface Exports {
  __wbindgen_start(): void;
  memory: { grow(pages: number): void };
}

// Node has it, but only the DOM's typings describe it.
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

let demangler: Glue | undefined;
let memory: Exports['memory'] | undefined;
const sandbox = once(() => ({ context: createContext(), call: new Script('run()') }));

/** `_ZN2ns6Player6updateEi` gives `ns::Player::update(int)`; any other name gives undefined. */
export function demangleItanium(name: string): string | undefined {
  if (!name.startsWith('_Z') || name.length > MAX_NAME_LENGTH) return undefined;
  const glue = (demangler ??= loadDemangler());
  const references = name.match(/[ST][0-9A-Z]{0,3}_/g)?.length ?? 0;
  const run = (): string => glue.demangle_any(name);
  let text: string;
  try {
    text = references > MAX_UNTIMED_REFERENCES ? timed(run) : run();
  } catch {
    // It was cut off halfway. Growing its memory makes the glue let go of it.
    memory?.grow(0);
    demangler = undefined;
    return undefined;
  }
  // What it cannot read comes back as it was, less the leading underscore.
  return text === name || text === name.slice(1) ? undefined : respell(text);
}

function timed(run: () => string): string {
  const { context, call } = sandbox();
  return call.runInContext(Object.assign(context, { run }), { timeout: TIME_LIMIT_MS }) as string;
}

/**
 * The library has its own words for a few special names, and has the classes of a construction
 * vtable the wrong way round. People know gdb's.
 */
function respell(text: string): string {
  return text
    .replace(/\b_GLOBAL__N_1\b/g, '(anonymous namespace)')
    .replace(/^\{vtable\((.*)\)\}$/, 'vtable for $1')
    .replace(/^(construction vtable for )(.*)-in-(.*)$/, '$1$3-in-$2')
    .replace(/^\{vtt\((.*)\)\}$/, 'VTT for $1')
    .replace(/^\{virtual override thunk\(\{offset\([^}]*\}, (.*)\)\}$/, 'non-virtual thunk to $1')
    .replace(
      /^\{virtual override thunk\(\{virtual offset\([^}]*\}, (.*)\)\}$/,
      'virtual thunk to $1',
    );
}

function loadDemangler(): Glue {
  // The bundle holds the code; run from source, it is a file in the package.
  const code = __filename.endsWith('.ts')
    ? readFileSync(createRequire(__filename).resolve('gecko-profiler-demangle/index_bg.wasm'))
    : (require('gecko-profiler-demangle/index_bg.wasm') as Uint8Array);
  const glue = require('gecko-profiler-demangle/index_bg.js') as Glue;
  const imports = { './index_bg.js': glue };
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code), imports);
  glue.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
  ({ memory } = exports);
  return glue;
}
