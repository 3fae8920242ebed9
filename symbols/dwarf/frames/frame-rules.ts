import type { ByteReader } from '../../bytes/byte-reader';
import { LINK_REGISTER, type FrameRules, type LinkAddress, type SavedRegister } from '../../model';
import { frameRegister } from '../registers';
import { readPointer, type FrameEntry } from './frame-entries';

/** Compilers remember one state at a time, around each early return. */
const MAX_REMEMBERED = 64;
const LOST: SavedRegister = { kind: 'lost' };

interface State {
  /** Absent where the frame's address is not a plain register plus an offset. */
  register: number | undefined;
  offset: number;
  saved: Map<number, SavedRegister>;
}

/** Runs an entry's instructions up to an address. */
export function rulesAt(entry: FrameEntry, address: LinkAddress): FrameRules | undefined {
  const { register, offset, saved } = new Interpreter(entry).runTo(address);
  return register === undefined ? undefined : { cfa: { register, offset }, saved };
}

class Interpreter {
  private state: State = { register: undefined, offset: 0, saved: new Map() };
  private initial = new Map<number, SavedRegister>();
  private readonly remembered: State[] = [];
  private location: LinkAddress;

  constructor(private readonly entry: FrameEntry) {
    this.location = entry.start;
  }

  runTo(address: LinkAddress): State {
    for (const instructions of [this.entry.common.instructions, this.entry.instructions]) {
      this.initial = new Map(this.state.saved);
      const reader = instructions.at(instructions.offset);
      while (!reader.atEnd && this.location <= address) this.execute(reader);
    }
    return this.state;
  }

  private execute(reader: ByteReader): void {
    const { codeAlignment, dataAlignment, pointerEncoding } = this.entry.common;
    const stack = (factor: number): SavedRegister => ({
      kind: 'stack',
      cfaOffset: factor * dataAlignment,
    });
    const advance = (delta: number): void => void (this.location += delta * codeAlignment);
    const { state } = this;
    const opcode = reader.u8();
    const operand = opcode & 0x3f;
    switch (opcode & 0xc0 || opcode) {
      case 0x00: // nop
        return;
      case 0x01: // set_loc
        this.location = readPointer(reader, pointerEncoding, this.entry.section);
        return;
      case 0x40: // advance_loc
        return advance(operand);
      case 0x02: // advance_loc1
        return advance(reader.u8());
      case 0x03: // advance_loc2
        return advance(reader.u16());
      case 0x04: // advance_loc4
        return advance(reader.u32());
      case 0x80: // offset
        return this.set(operand, stack(reader.uleb()));
      case 0x05: // offset_extended
        return this.set(reader.uleb(), stack(reader.uleb()));
      case 0x11: // offset_extended_sf
        return this.set(reader.uleb(), stack(reader.sleb()));
      case 0x2f: // GNU_negative_offset_extended
        return this.set(reader.uleb(), stack(-reader.uleb()));
      case 0xc0: // restore
        return this.restore(operand);
      case 0x06: // restore_extended
        return this.restore(reader.uleb());
      case 0x07: // undefined
        return this.set(reader.uleb(), LOST);
      case 0x08: // same_value
        return this.set(reader.uleb(), undefined);
      case 0x09: {
        // register
        const [number, register] = [reader.uleb(), frameRegister(reader.uleb())];
        return this.set(number, register === undefined ? LOST : { kind: 'register', register });
      }
      case 0x0a: // remember_state
        if (this.remembered.push({ ...state, saved: new Map(state.saved) }) <= MAX_REMEMBERED)
          return;
        throw reader.damaged(`a frame remembers more than ${MAX_REMEMBERED} states`);
      case 0x0b: // restore_state
        this.state = this.remembered.pop() ?? { ...state, register: undefined };
        return;
      case 0x0c: // def_cfa
        return this.define(frameRegister(reader.uleb()), reader.uleb());
      case 0x12: // def_cfa_sf
        return this.define(frameRegister(reader.uleb()), reader.sleb() * dataAlignment);
      case 0x0d: // def_cfa_register
        return this.define(frameRegister(reader.uleb()), state.offset);
      case 0x0e: // def_cfa_offset
        return this.define(state.register, reader.uleb());
      case 0x13: // def_cfa_offset_sf
        return this.define(state.register, reader.sleb() * dataAlignment);
      case 0x0f: // def_cfa_expression
        reader.skip(reader.uleb());
        return this.define(undefined, 0);
      case 0x10: // expression
      case 0x16: // val_expression
        this.set(reader.uleb(), LOST);
        return void reader.skip(reader.uleb());
      case 0x14: // val_offset
      case 0x15: // val_offset_sf
        this.set(reader.uleb(), LOST);
        return void reader.uleb();
      case 0x2e: // GNU_args_size
        return void reader.uleb();
      default:
        throw reader.damaged('a frame has an unknown instruction');
    }
  }

  private define(register: number | undefined, offset: number): void {
    this.state.register = register;
    this.state.offset = offset;
  }

  private modelNumber(number: number): number | undefined {
    return number === this.entry.common.returnRegister ? LINK_REGISTER : frameRegister(number);
  }

  private set(number: number, rule: SavedRegister | undefined): void {
    const register = this.modelNumber(number);
    if (register === undefined) return;
    if (rule) this.state.saved.set(register, rule);
    else this.state.saved.delete(register);
  }

  private restore(number: number): void {
    this.set(number, this.initial.get(this.modelNumber(number) ?? -1));
  }
}
