import type { Build } from '../../symbols/model';
import type { Check } from './finding';

/** The game's half of the Wii's stub. A linker drops them unless the game calls them. */
const STUB_FUNCTIONS = ['umbra_gdb_auto_start', 'umbra_gdb_poll'];

export function checkWiiStub(build: Build): Check {
  const inMain = (name: string): boolean => build.main.symbols.named(name).length > 0;
  const missing = STUB_FUNCTIONS.filter(
    (name) => !inMain(name) && build.modulesWithSymbol(name).length === 0,
  );
  if (missing.length === 0) {
    return { status: 'ok', message: "It has umbra's stub, so it can be debugged on a Wii." };
  }
  const message = `It has no ${missing.join(' or ')}, so it can be debugged in Dolphin but not on a Wii.`;
  // The stub is built on the SDK, so other programs have nothing to fix.
  if (!inMain('OSInit')) return { status: 'ok', message };
  return {
    status: 'warning',
    message,
    fix: 'For a Wii, add "umbra/umbra_gdb.cpp" to umbra_objects in mod_config.py, call umbra_gdb_auto_start once the network is up, and call umbra_gdb_poll every frame.',
  };
}
