import { sectionsOf, type ElfFile } from '../elf';
import type { LinkAddress, Section } from '../model';
import { firstWhere } from './lookup';

/** Linkers mark what they discarded with one of the two highest addresses, or with zero. */
const FIRST_TOMBSTONE = 0xfffffffe;

/** Tells the addresses of real code and data from those of what the linker discarded. */
export class Addresses {
  /** What to add to each address in the debug info to make a link address of it. */
  readonly shift: number;
  private readonly sections: readonly Section[];
  private readonly relocatable: boolean;

  /** @param host The program or module that a file with no code of its own describes. */
  constructor(elf: ElfFile, host?: ElfFile) {
    const own = sectionsOf(elf);
    const described = own.length === 0 ? host : undefined;
    this.sections = described ? sectionsOf(described) : own;
    this.relocatable = (described ?? elf).relocatable && this.sections.length > 0;
    // umbra's converter writes a module's addresses as constants, counted from its `.text`.
    const text = described?.section('.text');
    this.shift = text ? text.address - text.statedAddress : 0;
  }

  /** Some linkers leave discarded code at small offsets from zero, so zero is not the only sign. */
  isCode(address: LinkAddress): boolean {
    return isSet(address) && (this.sections.length === 0 || this.inSection(address, 0));
  }

  /** A linked program may put a variable outside its sections, such as on a hardware register. */
  isData(address: LinkAddress): boolean {
    return isSet(address) && (!this.relocatable || this.inSection(address, 1));
  }

  private inSection(address: LinkAddress, slack: number): boolean {
    const section = this.sections[firstWhere(this.sections, (s) => s.address > address) - 1];
    return section !== undefined && address < section.address + section.size + slack;
  }
}

function isSet(address: LinkAddress): boolean {
  return address !== 0 && address < FIRST_TOMBSTONE;
}
