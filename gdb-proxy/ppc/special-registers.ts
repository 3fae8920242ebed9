const series = (first: number, names: string): [number, string][] =>
  names.split(' ').map((name, index) => [first + index, name]);

const BATS = ['I', 'D'].flatMap((kind) =>
  [0, 1, 2, 3].map((n) => `${kind}BAT${n}U ${kind}BAT${n}L`),
);
const HIGH_BATS = BATS.map((pair) => pair.replace(/\d/g, (n) => String(Number(n) + 4)));

/** The special registers of the Gekko and Broadway, by number. */
export const SPECIAL_REGISTERS: ReadonlyMap<number, string> = new Map([
  ...series(1, 'XER'),
  ...series(8, 'LR CTR'),
  ...series(18, 'DSISR DAR'),
  ...series(22, 'DEC'),
  ...series(25, 'SDR1 SRR0 SRR1'),
  ...series(272, 'SPRG0 SPRG1 SPRG2 SPRG3'),
  ...series(282, 'EAR'),
  ...series(284, 'TBL TBU'),
  ...series(287, 'PVR'),
  ...series(528, BATS.join(' ')),
  ...series(560, HIGH_BATS.join(' ')),
  ...series(912, 'GQR0 GQR1 GQR2 GQR3 GQR4 GQR5 GQR6 GQR7 HID2 WPAR DMA_U DMA_L'),
  ...series(936, 'UMMCR0 UPMC1 UPMC2 USIA UMMCR1 UPMC3 UPMC4 USDA'),
  ...series(952, 'MMCR0 PMC1 PMC2 SIA MMCR1 PMC3 PMC4 SDA'),
  ...series(1008, 'HID0 HID1 IABR HID4'),
  ...series(1013, 'DABR'),
  ...series(1017, 'L2CR'),
  ...series(1019, 'ICTC THRM1 THRM2 THRM3'),
]);
