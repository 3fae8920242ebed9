/** A place in a program or a module, with all that the build knows of it. */
export interface Place {
  /** Absent in a module, whose address is chosen when it loads. */
  readonly address?: number;
  readonly module?: { readonly id: number; readonly name: string };
  /** Absent for a symbol that lies outside the program's sections. */
  readonly section?: { readonly name: string; readonly offset: number };
  readonly symbol?: PlaceSymbol;
  readonly source?: PlaceSource;
  /** The calls that were inlined here, innermost first, each with where it was made. */
  readonly inlined?: readonly { readonly name: string; readonly callSite?: PlaceSource }[];
}

export interface PlaceSymbol {
  /** Demangled. */
  readonly name: string;
  readonly linkerName: string;
  readonly kind: 'function' | 'object' | 'label';
  /** How far into it the place lies. */
  readonly offset: number;
  /** 0 where unknown. */
  readonly size: number;
}

export interface PlaceSource {
  /** The local file where it was found, else its path in the build. */
  readonly file: string;
  readonly line: number;
}
