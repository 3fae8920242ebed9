import type { LinkAddress } from '../../model';
import { ExtendedLineOp, LineOp } from '../constants';
import type { RawUnit } from '../entries/raw-unit';
import { readFileName, type LineHeader } from './line-header';
import { Sequence } from './sequence';

/** Runs the line-number state machine. Sequences of discarded code are left out. */
export function runLineProgram(unit: RawUnit, header: LineHeader): Sequence[] {
  const { instructionSize, lineBase, lineRange, operandCounts } = header;
  const reader = header.program.at(header.program.offset);
  const opcodeBase = operandCounts.length + 1;
  const sequences: Sequence[] = [];
  let sequence = new Sequence();
  let [address, file, line, column, discriminator] = [0, 1, 1, 0, 0];
  let isStatement = header.defaultIsStatement;

  const close = (end: LinkAddress): void => {
    sequence.end = end;
    const { addresses, start } = sequence;
    if (addresses.length > 0 && unit.file.addresses.isCode(start)) sequences.push(sequence);
    sequence = new Sequence();
  };
  const emit = (): void => {
    sequence.add(address, file, line, column, 2 * discriminator + Number(isStatement));
    discriminator = 0;
  };

  while (!reader.atEnd) {
    const opcode = reader.u8();
    if (opcode >= opcodeBase) {
      address += instructionSize * Math.floor((opcode - opcodeBase) / lineRange);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
      emit();
    } else if (opcode === LineOp.extended) {
      const operands = reader.sub(reader.atEnd ? 0 : reader.uleb());
      const extended = operands.atEnd ? undefined : operands.u8();
      if (extended === ExtendedLineOp.endSequence) {
        close(address);
        [address, file, line, column, discriminator] = [0, 1, 1, 0, 0];
        isStatement = header.defaultIsStatement;
      } else if (extended === ExtendedLineOp.setAddress) {
        const next = unit.readAddress(operands);
        // Addresses only rise within a sequence, unless a linker moved or dropped a function.
        if (next < address || !unit.file.addresses.isCode(sequence.start)) close(address);
        address = next;
      } else if (extended === ExtendedLineOp.setDiscriminator) {
        discriminator = operands.uleb();
      } else if (extended === ExtendedLineOp.defineFile) {
        header.files.push(readFileName(operands, header.directories));
      }
    } else if (opcode === LineOp.copy) emit();
    else if (opcode === LineOp.advancePc) address += instructionSize * reader.uleb();
    else if (opcode === LineOp.advanceLine) line += reader.sleb();
    else if (opcode === LineOp.setFile) file = reader.uleb();
    else if (opcode === LineOp.setColumn) column = reader.uleb();
    else if (opcode === LineOp.negateStmt) isStatement = !isStatement;
    else if (opcode === LineOp.fixedAdvancePc) address += reader.u16();
    else if (opcode === LineOp.constAddPc) {
      address += instructionSize * Math.floor((255 - opcodeBase) / lineRange);
    } else {
      for (let count = operandCounts[opcode - 1] ?? 0; count > 0; count--) reader.uleb();
    }
  }
  return sequences;
}
