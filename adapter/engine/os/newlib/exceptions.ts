// A thrown object, as libstdc++ lays it out on PowerPC. Offsets count from its unwinder's header.
import { demangle } from '../../../../symbols/demangle';
import type { GameState, Memory } from '../../game/game-state';
import { gameText, readString } from '../../output/printf';

const TYPE = -48;
const OBJECT = 32;
/** The last byte of the header's class marks one that `std::rethrow_exception` made of another. */
const IS_DEPENDENT = 7;
/** These keep their message as a pointer behind the vtable's. */
const WITH_MESSAGE = ['St13runtime_error', 'St11logic_error'];
const MAX_BASES = 16;
const MAX_NAME = 1024;

/** Its type, and its message or value where that can be had without running the game's code. */
export async function describeException(
  { memory, images }: GameState,
  header: number,
): Promise<string> {
  const word = async (address: number): Promise<number> => (await memory.readWord(address)) ?? 0;
  const nameOf = async (type: number): Promise<string> =>
    ((await readString(memory, await word(type + 4), MAX_NAME)) ?? '').replace(/^\*/, '');
  const isDependent = (await memory.read(header + IS_DEPENDENT, 1))?.[0] === 1;
  const object = isDependent ? await word(header + TYPE) : header + OBJECT;
  let type = await word(object - OBJECT + TYPE);
  const mangled = await nameOf(type);
  // As a parameter's, any type can be demangled.
  const name = gameText(/^f\((.+)\)$/.exec(demangle(`_Z1f${mangled}`))?.[1] ?? 'an unknown type');
  const withText = async (pointer: number): Promise<string> =>
    `${name}: ${await stringText(memory, await word(pointer))}`;

  if (mangled === 'i') return `${name}: ${(await word(object)) | 0}`;
  if (mangled === 'PKc' || mangled === 'Pc') return withText(object);
  for (let count = 0; count < MAX_BASES; count++, type = await word(type + 8)) {
    if (WITH_MESSAGE.includes(await nameOf(type))) return withText(object + 4);
    const hasOneBase = images
      .symbolAt(await word(type))
      ?.symbol.name.includes('__si_class_type_info');
    if (!hasOneBase) break;
  }
  return name;
}

async function stringText(memory: Memory, address: number): Promise<string> {
  return gameText((await readString(memory, address, MAX_NAME)) ?? '<unreadable>');
}
