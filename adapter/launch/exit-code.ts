const NO_RUNTIME = 'Install the Visual C++ runtime, or unpack the whole of Dolphin again';

/** Windows ends a program with an NTSTATUS. */
const MEANINGS = new Map([
  [0xc0000005, 'it crashed on a bad memory access'],
  [0xc0000017, 'it ran out of memory'],
  [0xc000001d, 'it ran an instruction that this processor does not have'],
  [0xc0000022, 'access to a file was denied'],
  [0xc000007b, `a DLL is for another kind of processor. ${NO_RUNTIME}`],
  [0xc00000fd, 'its stack overflowed'],
  [0xc0000135, `a DLL is missing. ${NO_RUNTIME}`],
  [0xc0000139, `a DLL is too old. ${NO_RUNTIME}`],
  [0xc000013a, 'it was ended with Ctrl+C'],
  [0xc0000142, 'a DLL failed to start'],
  [0xc0000374, 'its heap was corrupted'],
  [0xc0000409, 'it gave up after an internal error'],
  [0x80000003, 'it failed an assertion'],
  [0xe06d7363, 'it did not catch a C++ exception'],
]);

export function exitCodeText(code: number): string {
  const status = code >>> 0;
  if (status < 0x10000) return `${status}`;
  const meaning = MEANINGS.get(status);
  return `0x${status.toString(16).toUpperCase()}${meaning ? `: ${meaning}` : ''}`;
}
