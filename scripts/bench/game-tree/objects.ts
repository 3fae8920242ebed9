// The objects of a made-up game. As in a real one, most of each is the types of common headers.
import { Attribute, Tag } from '../../../symbols/dwarf1/constants';
import { wordBytes } from '../../../test/support/dwarf1-writer';
import {
  BLR,
  FLOAT,
  inRegister,
  type Instruction,
  INT,
  ObjectBuilder,
  type Piece,
  pointerTo,
  type TypeSpec,
} from '../../../test/support/object-builder';

export interface ObjectPlan {
  /** Always `STEM_LENGTH` characters. */
  stem: string;
  functions: number;
  variables: number;
  /** What its first method calls. */
  callee?: string;
}

export const STEM_LENGTH = 14;
export const LINES_PER_FUNCTION = 20;
export const COMMON_HEADER = 'f_op_actor.h';
/** Every object declares it, and the last of the main program defines it. */
const DECLARED_CLASS = 'dStage_c';

const PLACEHOLDER = '?'.repeat(STEM_LENGTH);
const COMMON_CLASSES = 118;

/** `stwu r1,-16(r1)`, `mflr r0`, `stw r0,20(r1)`, `stw r31,12(r1)`, `mr r31,r3` */
const PROLOGUE = [0x9421fff0, 0x7c0802a6, 0x90010014, 0x93e1000c, 0x7c7f1b78];
/** `lwz r31,12(r1)`, `lwz r0,20(r1)`, `mtlr r0`, `addi r1,r1,16` */
const EPILOGUE = [0x83e1000c, 0x80010014, 0x7c0803a6, 0x38210010, BLR];
/** `li r4,0` */
const LOAD_NUMBER = 0x38800000;

export const BODY_LINE = PROLOGUE.length + 1;

export const methodName = (stem: string, index: number): string =>
  `action${index}__${stem.length + 2}${stem}_cFi`;

/** Copying these is what makes the generator fast. */
const common = writeCommonTypes();

export function writeObject(
  plan: ObjectPlan,
  definesStage: boolean,
): { bytes: Buffer; pieces: Piece[] } {
  const { stem, functions, variables, callee } = plan;
  const object = common.object.clone();
  const stage = object.record(DECLARED_CLASS, definesStage ? { mRoomNo: INT } : {});
  const own = object.record(`${stem}_c`, {
    mTimer: INT,
    mSpeed: FLOAT,
    mpActor: pointerTo(common.actor),
    mpStage: pointerTo(stage),
  });
  object.variable(`g_${stem}`, own, 'global', 16);
  // The statics of all objects share their names.
  for (let index = 1; index < variables; index++) object.variable(`l_value${index}`, INT, 'local');
  const parameters = [
    object.child(Tag.parameter, 'this', pointerTo(own), inRegister(31)),
    object.child(Tag.parameter, 'mode', INT, inRegister(4)),
  ];
  const body = (...middle: Instruction[]) => [...PROLOGUE, ...middle, ...EPILOGUE];
  for (let index = 0; index < functions - 1; index++) {
    const code = body(
      LOAD_NUMBER + index,
      index === 0 && callee ? callee : LOAD_NUMBER,
      LOAD_NUMBER,
    );
    const line = 1 + index * LINES_PER_FUNCTION;
    object.function(methodName(stem, index), { code, line, owner: own, children: parameters });
  }
  object.function('createHeap__Fv', { binding: 'local', line: functions * LINES_PER_FUNCTION });
  object.include(COMMON_HEADER).function('__dt__10fopAc_ac_cFv', { binding: 'weak', code: body() });
  object
    .include(`${stem}.h`)
    .function(`__ct__${stem.length + 2}${stem}_cFv`, { binding: 'weak', code: body(), owner: own });
  const bytes = object.finish();
  bytes.write(stem, bytes.indexOf(PLACEHOLDER));
  return { bytes, pieces: object.pieces };
}

function writeCommonTypes(): { object: ObjectBuilder; actor: TypeSpec } {
  const object = new ObjectBuilder(`${PLACEHOLDER}.cpp`, true);
  let last = object.record('fopAc_ac_c', { mId: INT });
  const actor = last;
  for (let index = 0; index < COMMON_CLASSES; index++) {
    // Each method of a class leaves a function type that nothing refers to.
    for (let method = 0; method < 14; method++) {
      const parameter = object.child(Tag.parameter, undefined, method % 2 ? INT : pointerTo(last));
      object.type([Tag.functionType, [object.typeAttribute(INT)], method % 3 ? [parameter] : []]);
    }
    const members = Array.from({ length: 12 }, (_, member) => [
      `mMember${member}`,
      member % 4 ? INT : pointerTo(last),
    ]);
    last = object.record(`dCommon${index}_c`, Object.fromEntries(members));
    const elements = [0, 1, 2].flatMap((value) => [
      ...wordBytes(value),
      ...Buffer.from(`STATE_${index}_${value}\0`),
    ]);
    object.type([
      Tag.enumeration,
      [
        [Attribute.name, `dState${index}_e`],
        [Attribute.byteSize, 4],
        [Attribute.elements, elements],
      ],
    ]);
  }
  return { object, actor };
}
