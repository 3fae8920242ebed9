/** What users can choose to stop on. All are on by default. */
export const CRASH_FILTERS = [
  {
    id: 'dsi',
    label: 'Bad memory access (DSI)',
    description:
      'A load or store at an unmapped or protected address. Dolphin raises it only with its MMU on, as a launch has it.',
  },
  { id: 'isi', label: 'Bad jump (ISI)', description: 'A call or jump to an unmapped address.' },
  {
    id: 'alignment',
    label: 'Alignment exception',
    description: 'A misaligned access that the CPU cannot make.',
  },
  {
    id: 'program',
    label: 'Program exception',
    description:
      'An illegal or privileged instruction, or a floating-point exception. A trap always stops.',
  },
  {
    id: 'panic',
    label: 'OSPanic',
    needs: 'OSPanic',
    description: 'A call of OSPanic, as a failed assertion makes.',
  },
  {
    id: 'abort',
    label: 'assert, abort and uncaught exceptions',
    needs: 'abort',
    description: 'A failed assert, a call of abort, or a C++ exception that nothing catches.',
  },
] as const;

export type CrashFilterId = (typeof CRASH_FILTERS)[number]['id'];

export const ALL_CRASH_FILTERS: readonly string[] = CRASH_FILTERS.map(({ id }) => id);
