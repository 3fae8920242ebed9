import type { KnownModule, LinkAddress, ModuleFormat, Program, Section } from './model';

/** A section where it lies in the game's memory. */
export interface PlacedSection {
  readonly index: number;
  readonly name: string;
  readonly start: number;
  readonly size: number;
  readonly executable: boolean;
}

/** A program plus where its sections lie now. A module that is loaded again is a new image. */
export class Image {
  /**
   * @param id 0 for the main program, else the module's id.
   * @param load Gives its symbols, if any; a module's are not read until something asks.
   */
  constructor(
    readonly id: number,
    readonly name: string,
    readonly sections: readonly PlacedSection[],
    private readonly load: () => Program | undefined,
    /** Absent for the main program, and where the build knows nothing of it. */
    readonly known?: KnownModule,
    readonly format: ModuleFormat | undefined = known?.format,
  ) {}

  static ofMainProgram(program: Program, name: string): Image {
    const sections = program.sections.map((section) => ({ ...section, start: section.address }));
    return new Image(0, name, sections, () => program);
  }

  get program(): Program | undefined {
    return this.load();
  }

  /** For recompiled code, the image that it is a part of. */
  get original(): Image {
    return this;
  }

  /** Of several modules with one id, each is taken for it until it is known which it is. */
  isOf(module: KnownModule): boolean {
    return this.known ? this.known === module : this.id === module.id;
  }

  sectionAt(address: number): PlacedSection | undefined {
    return this.sections.find(({ start, size }) => address >= start && address < start + size);
  }

  toLink(address: number): LinkAddress | undefined {
    const placed = this.sectionAt(address);
    if (this.id === 0 || !placed) return placed && address;
    const linked = this.program?.sections.find(({ index }) => index === placed.index);
    return linked && linked.address + (address - placed.start);
  }

  /** Also takes the address just past a section, where ranges end. */
  toRuntime(address: LinkAddress): number | undefined {
    if (this.id === 0) return address;
    const sections = this.program?.sections ?? [];
    const holds = (section: Section, slack: number): boolean =>
      address >= section.address && address < section.address + section.size + slack;
    const linked = sections.find((s) => holds(s, 0)) ?? sections.find((s) => holds(s, 1));
    const placed = linked && this.sections.find(({ index }) => index === linked.index);
    return placed && placed.start + (address - linked.address);
  }
}
