// The keys of a launch configuration. Validation, the manifest's schema and docs/options.md all
// come from here: run `npm run generate` after a change.
import * as z from 'zod';
import { defaultTarget } from './defaults';

const path = z.string().min(1);
const paths = z.union([path, z.array(path)]);

const address = z.union([
  z.string().regex(/^0[xX][\dA-Fa-f]{1,8}$/),
  z.int().min(0).max(0xffffffff),
]);
const module = z.union([path, z.object({ file: path, address })]);

const common = {
  program: path.describe('The main ELF, a DOL, or for a retail game just its list of symbols.'),
  cwd: path
    .optional()
    .describe(
      "The project's root. Sources are looked for under it, and relative paths start from it. " +
        'Default: the workspace folder.',
    ),
  debugInfo: path.optional().describe("A separate file of DWARF, such as umbra's `debug_info.o`."),
  symbols: paths
    .optional()
    .describe(
      "Maps, `symbols.txt`, `.lst` files, linker scripts, or Kamek's externals and versions, which name the game's code.",
    ),
  objects: paths
    .optional()
    .describe(
      'Folders or globs of compiler objects (`.o`) that hold the debug info. ' +
        "Default: those under the program's folder.",
    ),
  modules: z
    .union([module, z.array(module)])
    .optional()
    .describe(
      'Files, folders or globs of RELs and RSOs with their ELFs, Kamek binaries, and ELFs linked at a fixed address. ' +
        'Where the address cannot be found, write `{"file": "mod.bin", "address": "0x80600000"}`. ' +
        "Default: those under the program's folder.",
    ),
  sourceMap: z
    .record(z.string(), z.string())
    .optional()
    .describe(
      'Maps a path prefix in the build to a local one. ' +
        'Rarely needed: sources are matched by their longest path suffix.',
    ),
  conditionsInGame: z
    .boolean()
    .default(true)
    .describe(
      "Dolphin: let the game itself test a busy breakpoint's condition, at full speed. Turn it off for a game that checks its own code.",
    ),
  patchRoom: z
    .union([
      z.number().int().min(0).max(0x800000),
      z.string().regex(/^0x8[\da-fA-F]{7}-0x8[\da-fA-F]{7}$/),
    ])
    .optional()
    .describe(
      'Where Apply Changes puts new code: a number of bytes to reserve as a disc boots, or a range that the game never uses, such as `"0x817f0000-0x817f8000"`. ' +
        'By default it looks for room itself. `0` turns Apply Changes off, and no copy of the build is kept.',
    ),
  skipFiles: z
    .array(path)
    .default([])
    .describe(
      "Globs of sources that steps pass over, beyond the toolchain's headers and those that are not on this machine. " +
        'One that starts with `!` is stepped through after all, so `"!**"` turns the defaults off.',
    ),
  stopOnEntry: z
    .boolean()
    .default(false)
    .describe('Leave the game halted once the debugger has connected.'),
  gameOutput: z
    .boolean()
    .default(true)
    .describe(
      'Show what the game prints in the Debug Console. Each message holds the game for a moment.',
    ),
  verbose: z.boolean().default(false).describe('Log every packet, with its time.'),
};

export const attachSchema = z.object({
  ...common,
  target: path
    .default(defaultTarget)
    .describe(
      "Where the GDB stub listens: `host:port`, a bare host (port 2159) or a Unix socket's path. " +
        'The kind of stub is detected.',
    ),
  dump: path
    .optional()
    .describe(
      'A Dolphin save state, `mem1.raw`, a snapshot or a crash log, to open in place of `target`.',
    ),
  waitForTarget: z
    .number()
    .min(0)
    .default(0)
    .describe(
      'Seconds to keep trying while nothing listens at `target`, as when a Wii is booting.',
    ),
  fastStops: z
    .boolean()
    .default(true)
    .describe('Wii: nudge the stub after each resume, so that it reports a stop sooner.'),
  flushDataCache: z
    .boolean()
    .default(true)
    .describe(
      'Wii: have the game flush its data cache at each stop. Without that, values can be out of ' +
        'date and setting one can crash the game.',
    ),
});

export const launchSchema = z.object({
  ...common,
  game: path
    .optional()
    .describe(
      'What Dolphin boots: a disc image, a DOL, an ELF or a Riivolution preset. In a decompilation, `"auto"` picks the disc that holds this build. Default: `program`.',
    ),
  dolphin: path
    .optional()
    .describe(
      "Dolphin's executable, its folder or app bundle, or its Flatpak id. " +
        'Default: the `antumbra.dolphinPath` setting, else found on `PATH` and in the usual places.',
    ),
  dolphinArgs: z
    .array(z.string())
    .default([])
    .describe('Extra arguments for Dolphin, one to an item. No shell reads them.'),
  headless: z.boolean().default(false).describe('Run Dolphin with no window and no sound.'),
  mmu: z
    .boolean()
    .default(true)
    .describe('Emulate the MMU, so that a bad memory access stops the game.'),
});

export const schemas = { launch: launchSchema, attach: attachSchema };

export type RequestKind = keyof typeof schemas;
